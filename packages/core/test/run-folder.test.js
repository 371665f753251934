const fs = require('node:fs');
const {hostname, tmpdir} = require('node:os');
const {join} = require('node:path');
const {listRuns, logCrash, pruneRuns} = require('../src/run-folder/files');

// Above the largest process id that Linux or macOS hands out.
const DEAD_PID = 2 ** 30;
let dir;

function addRun(name, year, header) {
  const folder = join(dir, name);
  fs.mkdirSync(folder);
  const line = {type: 'run', at: `${year}-01-01T00:00:00.000Z`, pid: DEAD_PID, host: hostname(), ...header};
  fs.writeFileSync(join(folder, 'run.jsonl'), `${JSON.stringify(line)}\n`);
  for (const file of ['crashes.jsonl', 'worker-1-a.marker.json', 'worker-1-a.journal.jsonl'])
    fs.writeFileSync(join(folder, file), '');
  return folder;
}

function leftAfterPruning(finished) {
  pruneRuns(dir, {finished});
  const names = fs.readdirSync(dir).sort();
  expect(names.filter(name => name.startsWith('run-new'))).toHaveLength(10);
  return names.filter(name => !name.startsWith('run-new'));
}

beforeEach(() => {
  dir = fs.mkdtempSync(join(tmpdir(), 'abort-runs-'));
  for (let index = 0; index < 10; index++) addRun(`run-new${index}`, 2020 + index);
});
afterEach(() => fs.rmSync(dir, {recursive: true}));

test('runs are listed newest first, and only the newest ten are kept', () => {
  const old = addRun('run-old', 2000);
  const folders = listRuns(dir).map(({folder}) => folder);
  expect([folders[0], folders.at(-1)]).toEqual([join(dir, 'run-new9'), old]);
  expect(leftAfterPruning()).toEqual([]);
});

test('a run whose process lives is kept, unless that process says it has finished', () => {
  addRun('run-live', 2000, {pid: process.pid});
  const watched = addRun('run-watched', 2000, {pid: process.pid});
  expect(leftAfterPruning(new Set([watched]))).toEqual(['run-live']);
});

test("another machine's run is kept until it has long been silent", () => {
  addRun('run-recent', 2000, {host: 'elsewhere'});
  fs.utimesSync(join(addRun('run-silent', 2000, {host: 'elsewhere'}), 'run.jsonl'), 0, 0);
  expect(leftAfterPruning()).toEqual(['run-recent']);
});

test('nothing that someone else put there is removed', () => {
  const shared = addRun('run-shared', 2000);
  fs.writeFileSync(join(shared, 'notes.txt'), '');
  addRun('saved', 2000);
  addRun('run-other-tool', 2000, {type: 'other'});
  fs.writeFileSync(join(dir, 'run-file'), '');
  expect(leftAfterPruning()).toEqual(['run-file', 'run-other-tool', 'run-shared', 'saved']);
  expect(fs.readdirSync(shared)).toEqual(['notes.txt']);
});

test('a missing state folder is not an error', () => {
  expect(() => pruneRuns(join(dir, 'missing'))).not.toThrow();
});

test('a crash goes to both logs, on a line of its own even after a torn one', () => {
  const folder = join(dir, 'run-new0');
  const extra = join(dir, 'logs/crashes.jsonl');
  fs.writeFileSync(join(folder, 'crashes.jsonl'), '{"torn');
  logCrash({test: 'a'}, folder, extra);
  expect(fs.readFileSync(join(folder, 'crashes.jsonl'), 'utf8')).toBe('{"torn\n{"test":"a"}\n');
  expect(fs.readFileSync(extra, 'utf8')).toBe('{"test":"a"}\n');
});
