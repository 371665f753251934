// A few of the files that `npm run generate:green` makes by the thousand.
const {check} = require('../generator/green/check');
const {batchOf} = require('../generator/green/run');

test('no generated file is green unless one whole try of it was', async () => {
  const results = [];
  for (const index of [0, 1, 2, 5, 7]) {
    const {files, setting} = batchOf(3, index, 4);
    results.push(...(await check(files, setting)));
  }

  expect(results.flatMap(({faults}) => faults)).toEqual([]);
  expect(results.some(({green, greenAtFirst}) => green && !greenAtFirst)).toBe(true);
});
