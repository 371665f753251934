// A few of the files that `npm run generate` makes by the thousand, and those it has caught us out with.
const {compare, SETTINGS} = require('../generator/compare');
const FOUND = require('../generator/found.json');
const {batchOf} = require('../generator/run');
const {partsOf, smallerThan} = require('../generator/shapes');

const differences = results => results.flatMap(result => result.differences);

test.each(SETTINGS.map(({flags}, index) => [flags.join(' ') || 'no flag', index]))(
  'generated files give the result of a throw, with %s (%i)',
  async (_, index) => {
    const {files, setting} = batchOf(2, index, 3);
    const results = await compare(files, setting);

    expect(differences(results)).toEqual([]);
    expect(results.some(({crashed}) => crashed)).toBe(true);
  },
);

test.each(FOUND)('$fault', async ({file, setting}) => {
  expect(differences(await compare([file], setting))).toEqual([]);
});

test('the comparison notices a verdict that is not that of a throw', async () => {
  const children = [['open'], ['die'], ['use']].map(steps => ({title: 'a', mode: 'plain', steps}));
  const results = await compare([{hooks: [], children}], {flags: [], abort: {resume: 'remaining'}});

  expect(differences(results).map(({aspect}) => aspect)).toEqual(['verdicts']);
});

test('a snapshot of what a crashed test did to memory differs, as a stated limit', async () => {
  const file = {
    hooks: [{type: 'afterAll', steps: ['state']}],
    children: [{title: 'a', mode: 'plain', steps: ['push', 'insist']}],
  };

  expect(await compare([file], {flags: ['-u'], stored: true, plain: true})).toEqual([
    {differences: [], limits: ["a crashed test's changes to memory are lost"], crashed: true},
  ]);
});

test('shrinking only ever takes away', () => {
  const [file] = batchOf(1, 0, 1).files;
  const size = shape =>
    JSON.stringify(partsOf(shape).map(({steps, mode}) => [steps, mode === 'plain' ? 0 : mode])).length;

  expect(smallerThan({...file, retries: false}).filter(smaller => size(smaller) >= size(file))).toEqual([]);
});
