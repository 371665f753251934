// Damaged copies of the samples: each is read, or refused with a message that names it.
const fs = require('node:fs');
const {join} = require('node:path');
const fc = require('fast-check');
const {readCrashLog, readMarker, readRun, patchReports} = require('../src');
const {crashTable} = require('../src/summary/crash-table');
const {scratch} = require('./support/build');
const {bytesOf, junitFaults} = require('./support/read-back');

const {folder, outputs, patch, save} = scratch();
const RUNS = {seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 25)};
const sample = name => join(__dirname, 'samples/v1', name);
const quiet = () => undefined;

const SCRAPS = [
  '"',
  '\n',
  '\r',
  '\0',
  '\xff',
  '\\',
  '{',
  '}',
  ',',
  ';',
  '<',
  '>',
  '&',
  '<!--',
  '<testsuite>',
  '</testsuite>',
];
const VALUES = [
  'null',
  '[]',
  '{}',
  '""',
  '-1',
  '1e999',
  '9e15',
  'true',
  '[null]',
  '"__proto__"',
  '"\\ud800"',
];

/** Cuts, splices, and swaps of one JSON value or key for another, which get past the parser. */
function damaged(path) {
  const edit = fc.oneof(
    fc.nat().map(at => text => text.slice(0, at % (text.length + 1))),
    fc.tuple(fc.nat(), fc.nat(30), fc.constantFrom('', ...SCRAPS)).map(([pick, length, scrap]) => text => {
      const at = pick % (text.length + 1);
      return text.slice(0, at) + scrap + text.slice(at + length);
    }),
    ...[
      [/(?<=":)(?:"(?:[^"\\]|\\.)*"|[\w.]+|\[[^[\]]*\]|\{[^{}]*\})/g, VALUES],
      [/"\w+"(?=:)/g, ['"other"']],
    ].map(([pattern, values]) =>
      fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(...values)).map(([pick, value]) => text => {
        const chosen = pick % (text.match(pattern)?.length ?? 1);
        let index = 0;
        return text.replace(pattern, found => (index++ === chosen ? value : found));
      }),
    ),
  );
  const whole = fs.readFileSync(path, 'latin1');
  return fc
    .noBias(fc.array(edit, {minLength: 1, maxLength: 3}))
    .map(edits => edits.reduce((text, apply) => apply(text), whole));
}
const bytes = text => Buffer.from(text, 'latin1');

/** What `open` returns, or undefined if it refuses in the proper way. */
function attempt(path, open) {
  try {
    return open();
  } catch (error) {
    if (!error.message.startsWith('jest-abort: ') || !error.message.includes(path)) throw error;
    expect(error.message).not.toMatch(/Cannot read prop|is not a function|is not iterable/);
  }
}

test('markers', () => {
  fc.assert(
    fc.property(damaged(sample('marker.json')), text => {
      const path = save('marker.json', bytes(text));
      const marker = attempt(path, () => readMarker(path));
      if (marker) expect(marker).toMatchObject({version: 1, runId: expect.any(String)});
    }),
    RUNS,
  );
});

test('crash logs, and whatever is read from one can be reported', () => {
  fc.assert(
    fc.property(damaged(sample('crashes.jsonl')), text => {
      const path = save('log.jsonl', bytes(text));
      const crashes = attempt(path, () => readCrashLog(path, quiet));
      if (!crashes) return;
      const paths = outputs();
      patchReports(crashes, paths);
      expect(patchReports(crashes, paths)).toEqual({json: 0, junit: 0, csv: 0, html: 0});
      expect(junitFaults(paths.junit)).toEqual([]);
    }),
    RUNS,
  );
});

test('run folders, and whatever is read from one can be reported', () => {
  const source = sample('killed-run');
  const files = fs.readdirSync(source).map(name => fc.tuple(fc.constant(name), damaged(join(source, name))));
  fc.assert(
    fc.property(fc.oneof(...files), ([name, text]) => {
      const dir = folder();
      fs.cpSync(source, dir, {recursive: true});
      const run = attempt(save(name, bytes(text), dir), () => readRun(dir, quiet));
      if (!run) return;
      crashTable(run);
      expect(junitFaults(outputs(run).junit)).toEqual([]);
    }),
    RUNS,
  );
});

test.each([
  ['json', 'report.json'],
  ['junit', 'report.xml'],
  ['csv', 'report.csv'],
  ['html', 'report.html'],
])('%s reports are patched once or left untouched', (format, name) => {
  const lines = ['finishes', 'is new'].map(test => ({file: 'test/b.test.js', test}));
  fc.assert(
    fc.property(damaged(sample(name)), text => {
      const paths = {[format]: save(name, bytes(text))};
      if (attempt(paths[format], () => patch(lines, paths)))
        expect(patch(lines, paths)).toEqual({[format]: 0});
      else expect(bytesOf(paths)).toEqual([text]);
    }),
    RUNS,
  );
});
