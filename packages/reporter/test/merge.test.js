const {blankVerdict} = require('../../core/src/verdicts/kinds');
const {fileFrom} = require('../../core/src/run-folder/file-report');
const {mergeRuns} = require('../src/runs/merge');
const {hasFailed} = require('../../core/src/attempts/tries');

let runs = 0;

/** Each run starts after the one made before it. `files` maps a file to the status of its one test. */
function run(files, {shard, ...facts} = {}) {
  const start = ++runs;
  return {
    runId: `run-${start}`,
    host: 'host',
    rootDir: '/repo',
    shard: shard && {shardIndex: shard[0], shardCount: shard[1], partition: shard[2]},
    start,
    end: start + 1,
    interrupted: false,
    notes: [],
    files: Object.entries(files).map(([file, status]) =>
      fileFrom({file, project: '', spans: []}, [blankVerdict(['test'], status)], [], start),
    ),
    ...facts,
  };
}

const filesOf = ({files}) => files.map(file => `${hasFailed(file) ? 'failed' : 'passed'}: ${file.file}`);

test('shards share their file names, whatever root each machine had', () => {
  const merged = mergeRuns([
    run({a: 'passed'}, {shard: [1, 2], rootDir: '/builds/1/app'}),
    run({b: 'failed'}, {shard: [2, 2], rootDir: 'D:\\a\\app'}),
  ]);
  expect(filesOf(merged)).toEqual(['passed: a', 'failed: b']);
  expect(merged).toMatchObject({rootDir: '/builds/1/app', notes: []});
  expect(merged.files.map(({source}) => source)).toEqual(['shard 1/2', 'shard 2/2']);
});

test.each([
  ['/repo/packages/x', '/repo/packages/y', '/repo/packages'],
  ['C:\\repo\\x', 'c:\\repo\\y', 'C:/repo'],
  ['/app', '/app', '/app'],
])('packages at %s and %s keep namesake files apart', (first, second, rootDir) => {
  const merged = mergeRuns([
    run({a: 'passed'}, {name: 'x', rootDir: first}),
    run({a: 'failed'}, {name: 'y', rootDir: second}),
  ]);
  expect(filesOf(merged)).toEqual(['passed: x/a', 'failed: y/a']);
  expect(merged.rootDir).toBe(rootDir);
});

test("one package's shard does not stand in for another's", () => {
  const merged = mergeRuns([
    run({a: 'passed'}, {name: 'x', rootDir: '/repo/x', shard: [1, 2]}),
    run({b: 'passed'}, {name: 'x', rootDir: '/repo/x', shard: [2, 2]}),
    run({a: 'passed'}, {name: 'y', rootDir: '/repo/y', shard: [1, 2]}),
  ]);
  expect(merged.notes).toEqual(['y shard 2/2 is missing.']);
  expect(filesOf(merged)).toContain('failed: (missing shard)');
});

test('a shard that ran again replaces its first try', () => {
  const first = run({a: 'failed'}, {shard: [1, 1], interrupted: true});
  const merged = mergeRuns([run({a: 'passed'}, {shard: [1, 1]}), first]);
  expect(filesOf(merged)).toEqual(['passed: a']);
  expect(merged).toMatchObject({interrupted: false, notes: [expect.stringContaining('more than once')]});
});

test('a shard of other files under the same number replaces nothing', () => {
  const merged = mergeRuns([run({unit: 'failed'}, {shard: [1, 1]}), run({e2e: 'passed'}, {shard: [1, 1]})]);
  expect(filesOf(merged)).toEqual(['failed: unit', 'passed: e2e']);
  expect(merged.notes).toEqual([]);
});

test('shards that divided the files differently are flagged, unless each division is whole', () => {
  const [a, b, c, d] = [
    run({a: 'passed'}, {shard: [1, 2, 'one']}),
    run({b: 'passed'}, {shard: [2, 2, 'one']}),
    run({c: 'passed'}, {shard: [1, 2, 'other']}),
    run({d: 'passed'}, {shard: [2, 2, 'other']}),
  ];
  const mixed = mergeRuns([a, d]);
  expect(mixed.notes).toEqual([expect.stringContaining('divided the files differently')]);
  expect(filesOf(mixed)).toEqual(['passed: a', 'passed: d', 'failed: (shards disagree)']);
  expect(mergeRuns([a, b, c, d]).notes).toEqual([]);
});

test('one run given twice counts once', () => {
  const only = run({a: 'passed'});
  expect(filesOf(mergeRuns([only, only]))).toEqual(['passed: a']);
});

test('one shard that was cut off marks the whole report', () => {
  const merged = mergeRuns([
    run({a: 'passed'}, {shard: [1, 2]}),
    run({b: 'passed'}, {shard: [2, 2], interrupted: true, notes: ['Cut off.']}),
  ]);
  expect(merged).toMatchObject({interrupted: true, notes: ['shard 2/2: Cut off.']});
});
