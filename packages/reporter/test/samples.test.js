// Files as version 1 wrote them. Every later version has to open them whole, so they are never written anew.
const fs = require('node:fs');
const {join} = require('node:path');
const {patchReports, readCrashLog, readMarker, readRun} = require('../src');
const {scratch} = require('./support/build');
const {linesIn} = require('./support/read-back');

const {outputs, patch, save} = scratch();
const sample = name => join(__dirname, 'samples/v1', name);
const noWarning = message => expect(message).toBeUndefined();
const REPORTS = {json: 'report.json', junit: 'report.xml', csv: 'report.csv', html: 'report.html'};

const TESTS = [
  'passed: test/a.test.js: decode reads a JPEG',
  'failed: test/a.test.js: decode rejects a truncated PNG',
  'failed: test/a.test.js: decode counts',
  'skipped: test/a.test.js: decode reads a GIF',
  'todo: test/a.test.js: decode reads XMP',
  'passed: test/b.test.js: finishes',
  'failed: test/b.test.js: is cut off',
  'not run: test/b.test.js: is never reached',
  'not run: test/c.test.js: (file not run)',
];

test('a marker', () => {
  expect(readMarker(sample('marker.json'))).toEqual(JSON.parse(fs.readFileSync(sample('marker.json'))));
});

test('a crash log', () => {
  const lines = fs.readFileSync(sample('crashes.jsonl'), 'utf8').trim().split('\n');
  expect(lines).toHaveLength(2);
  expect(readCrashLog(sample('crashes.jsonl'), noWarning)).toMatchObject(lines.map(line => JSON.parse(line)));
});

test('the folder of a killed run', () => {
  const run = readRun(sample('killed-run'), noWarning);
  expect(run).toMatchObject({rootDir: '/ci/app', host: 'ci-runner', interrupted: true});
  expect(linesIn('csv', outputs(run).csv)).toEqual(TESTS);
});

test.each(Object.entries(REPORTS))('a %s report', (format, name) => {
  const paths = {[format]: save(name, fs.readFileSync(sample(name)))};
  expect(patchReports(readCrashLog(sample('crashes.jsonl')), paths)).toEqual({[format]: 0});
  patch([{file: 'test/b.test.js', test: 'finishes'}], paths);
  const coarse = lines => lines.map(line => line.replace(/^(?:todo|not run)/, 'skipped'));
  expect(coarse(linesIn(format, paths[format]))).toEqual(
    coarse(TESTS.with(5, 'failed: test/b.test.js: finishes')),
  );
});
