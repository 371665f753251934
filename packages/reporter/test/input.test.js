// Files as people really have them.
const fs = require('node:fs');
const {LIMITS} = require('../../core/src/formats/text-files');
const {readCrashLog, readMarker} = require('../src');
const {FORMATS, crash, file, jsonLines, report, scratch} = require('./support/build');
const {bytesOf, read} = require('./support/read-back');

const {folder, outputs, patch, save} = scratch();
const LINES = [crash('a.test.js', 'Größe 😀'), {file: 'sub\\b.test.js', test: '日本語'}];
const LOG = jsonLines(LINES);
const MARKER = read(`${__dirname}/samples/v1/marker.json`);

const utf16 = text => Buffer.from(text, 'utf16le');
const ENCODINGS = [
  ['a byte-order mark', text => Buffer.from(`\ufeff${text}`)],
  ['UTF-16 from PowerShell', text => utf16(`\ufeff${text}`)],
  ['UTF-16 without a mark', utf16],
  ['big-endian UTF-16', text => utf16(`\ufeff${text}`).swap16()],
];
const LAYOUTS = [
  ['CRLF', text => text.replaceAll('\n', '\r\n')],
  ['CR', text => text.replaceAll('\n', '\r')],
  ['blank lines', text => `\n \n${text.replaceAll('\n', '\n\t\n')}\n`],
  ['no last line end', text => text.trimEnd()],
];

function readLog(content) {
  const warnings = [];
  const path = save('log.jsonl', content);
  const crashes = readCrashLog(path, warning => warnings.push(warning.replace(path, 'LOG')));
  return {names: crashes.map(({file, test}) => `${file}: ${test}`), warnings};
}
const WHOLE = {names: ['a.test.js: Größe 😀', 'sub/b.test.js: 日本語'], warnings: []};

test.each([...ENCODINGS, ...LAYOUTS])('a crash log and a marker with %s', (_, change) => {
  expect(readLog(change(LOG))).toEqual(WHOLE);
  expect(readMarker(save('marker.json', change(MARKER)))).toEqual(JSON.parse(MARKER));
});

test.each(ENCODINGS)('reports with %s are patched, and keep it', (_, encode) => {
  const clean = outputs(report([file('a.test.js', ['Größe 😀', 'other'])]));
  const encoded = name => encode(read(clean[name]).replace(/^\ufeff/, ''));
  const changed = Object.fromEntries(FORMATS.map(name => [name, save(name, encoded(name))]));
  patch(LINES, clean);
  expect(patch(LINES, changed)).toEqual({json: 2, junit: 2, csv: 2, html: 2});
  expect(bytesOf(changed)).toEqual(FORMATS.map(name => encoded(name).toString('latin1')));
});

describe('a crash log', () => {
  test('joined from files that each have a byte-order mark', () => {
    expect(readLog(LINES.map(line => `\ufeff${jsonLines([line])}`).join(''))).toEqual(WHOLE);
  });

  test.each([
    ['inside a character', Buffer.from('{"file":"日').subarray(0, -1)],
    ['after its first byte', '{'],
    ['and filled with zeros', Buffer.alloc(100)],
  ])('whose last line is torn %s', (_, torn) => {
    expect(readLog(Buffer.concat([Buffer.from(LOG), Buffer.from(torn)]))).toEqual({
      ...WHOLE,
      warnings: ['LOG, line 3: it is not complete JSON. The line was passed over.'],
    });
  });

  test.each([-1, 0, 1, 2, 3, 4, 5, 6])('with a character or line end %i bytes before a read ends', shift => {
    const [head, tail] = ['{"file":"a","pad":"', '","test":"'];
    const line = `${head}${'x'.repeat(2 ** 20 - head.length - tail.length - shift - 1)}${tail}😀"}\r\n`;
    expect(readLog(`${line}{`)).toEqual({names: ['a: 😀'], warnings: [expect.stringContaining('line 2:')]});
  });

  test.each([
    ['text', 'FAIL a.test.js', 'it is not complete JSON'],
    ['single quotes', "{'file': 'a', 'test': 'b'}", 'it is not complete JSON'],
    ['no test', '{"file":"a"}', 'a crash needs at least "file" and "test"'],
    ['null', 'null', 'a crash needs at least "file" and "test"'],
    ['a legacy code page', Buffer.from('{"file":"a","test":"Größe"}', 'latin1'), 'it is not valid UTF-8'],
    [
      'a newer version',
      '{"version":2,"file":"a","test":"b"}',
      'it has format version 2, and this jest-abort reads version 1',
    ],
  ])('with %s is refused by file, line and cause', (_, line, cause) => {
    const path = save('log.jsonl', Buffer.concat([Buffer.from(`${LOG}\r\n`), Buffer.from(line)]));
    expect(() => readCrashLog(path)).toThrow(`${path}, line 4: ${cause}`);
  });

  test('of our own, saved in a legacy code page, is warned of', () => {
    const {warnings} = readLog(Buffer.from(jsonLines([crash('a.test.js', 'Größe')]), 'latin1'));
    expect(warnings).toEqual([expect.stringMatching(/^LOG, line 1: .*UTF-8/)]);
  });

  test('that is missing or a folder is named', () => {
    const dir = folder();
    expect(() => readCrashLog(`${dir}/none`)).toThrow(`cannot read ${dir}/none: ENOENT`);
    expect(() => readCrashLog(dir)).toThrow(`cannot read ${dir}: EISDIR`);
  });
});

test('a marker that is empty, torn or newer', () => {
  const markerOf = text => readMarker(save('marker.json', text));
  expect(markerOf('')).toBeNull();
  expect(() => markerOf(MARKER.slice(0, 40))).toThrow('marker.json, line 1: it is not complete JSON');
  expect(() => markerOf(JSON.stringify({...JSON.parse(MARKER), version: 2}))).toThrow('Upgrade jest-abort');
});

test('a report in a legacy code page is left alone', () => {
  const csv = save('r.csv', Buffer.from('test,status\nok,passed\nGröße,passed\n', 'latin1'));
  const before = bytesOf({csv});
  expect(() => patch(LINES, {csv})).toThrow(`${csv}, line 3: it is not valid UTF-8. Save it as UTF-8.`);
  expect(bytesOf({csv})).toEqual(before);
});

test.each([
  ['a crash log', LIMITS.lines, readCrashLog, '4096 MB'],
  ['a marker', LIMITS.marker, readMarker, '16 MB'],
  ['a report', LIMITS.whole, json => patch(LINES, {json}), '500 MB'],
])('%s past its size limit is refused unread', (_, limit, open, stated) => {
  const path = save('sparse', '');
  fs.truncateSync(path, limit + 1);
  const reads = jest.spyOn(fs, 'readSync');
  expect(() => open(path)).toThrow(`cannot read ${path}: it is larger than the limit of ${stated}.`);
  expect(reads.mock.calls.length).toBeLessThan(5);
  reads.mockRestore();
});
