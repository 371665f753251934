const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const {quarantineText, readQuarantine} = require('../src/quarantine/file');

const dir = fs.mkdtempSync(join(tmpdir(), 'quarantine-'));
afterAll(() => fs.rmSync(dir, {recursive: true}));
function read(content) {
  fs.writeFileSync(join(dir, 'q.json'), content);
  return readQuarantine(join(dir, 'q.json'));
}
const ENTRY = {file: 'src/cache.test.js', test: 'cache évicts "it"', until: '2027-01-31', owner: '@cache'};
const withEntry = change =>
  JSON.stringify(
    {
      version: 1,
      tests: [
        {...ENTRY, test: 'first'},
        {...ENTRY, ...change},
      ],
    },
    null,
    2,
  );
const TEXT = quarantineText([ENTRY]);

test.each([
  ['as written', TEXT],
  ['with a byte-order mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['with ./', TEXT.replace('src/', './src//')],
  ['with backslashes', TEXT.replace('src/', '.\\\\src\\\\')],
])('it reads the same %s', (_, content) => {
  expect(read(content)).toEqual([ENTRY]);
});

test.each([
  [
    withEntry({until: '01/02/2027'}),
    'Entry 2 ("cache évicts "it""): "until" must be a date as YYYY-MM-DD, such as 2027-01-31, but it is "01/02/2027".',
  ],
  [withEntry({until: '2027-02-30'}), '"until" must be a date'],
  [withEntry({until: undefined}), 'but it is missing'],
  [withEntry({onwer: 'a'}), '"onwer" is no field. Did you mean "owner"?'],
  [withEntry({mode: 'off'}), '"mode" must be "run" or "skip"'],
  [withEntry({test: 'first'}), 'Entry 2 ("first") repeats entry 1.'],
  [TEXT.replace('}\n', '},\n'), 'not valid JSON. Line '],
  [TEXT.replace('1', '2'), '"version" must be 1'],
  ['[]', 'must be an object with "version" and "tests"'],
])('%#: is refused', (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test('the released sample', () => {
  expect(readQuarantine(join(__dirname, '../../reporter/test/samples/v1/quarantine.json'))).toMatchObject([
    {file: 'src/cache.test.js', test: 'cache evicts the oldest', until: '2027-01-31', owner: '@cache'},
    {project: 'web', mode: 'skip'},
  ]);
});
