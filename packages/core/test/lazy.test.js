const fs = require('node:fs');
const {join} = require('node:path');

const packages = join(__dirname, '../..');

// The compiler checks only the second of the two.
test('each lazily loaded module is the one whose type it is given', () => {
  const sources = fs.readdirSync(packages, {recursive: true}).filter(path => /src.*\.ts$/.test(path));
  const calls = sources.flatMap(path => [
    ...fs
      .readFileSync(join(packages, path), 'utf8')
      .matchAll(/require\('(.*?)'\) as typeof import\('(.*?)'\)/g),
  ]);

  expect(calls.length).toBeGreaterThan(5);
  expect(calls.filter(([, type, name]) => type !== name).map(([call]) => call)).toEqual([]);
});
