// Runs generated files under jest-abort with real deaths, and under stock Jest with throws.
const {isDeepStrictEqual} = require('node:util');
const {resultOf, twins} = require('../support/differential');
const {limitFor} = require('./limits');
const {DIE, sourceOf} = require('./source');

const ENTRY = /^\(crash /;

/** `stored` says whether a run without deaths has written the snapshots first. `plain` leaves out Babel, for speed. */
const SETTINGS = [
  {flags: [], stored: true, plain: true},
  {flags: ['-u'], stored: true, plain: true},
  {flags: [], stored: false},
  {flags: ['--ci'], stored: true, plain: true},
  {flags: ['-u', '--randomize', '--seed=7'], stored: true, plain: true},
  {flags: ['--testLocationInResults', '--randomize', '--seed=3'], stored: false},
];

function snapshotsIn(text = '') {
  const exports = {};
  new Function('exports', text)(exports);
  return exports;
}

function outcome(seen, name, flags) {
  const {testResults, testExecError, console = []} = resultOf(seen, name);
  const tests = testResults.filter(({title}) => !ENTRY.test(title));
  return {
    verdicts: tests.map(({status, fullName}) => `${status}: ${fullName}`),
    locations: flags.includes('--testLocationInResults') && tests.map(({location}) => location),
    crashed: testResults.flatMap(({failureDetails: [detail] = [], fullName}) =>
      detail?.crash ? {name: fullName, phase: detail.crash.phase} : [],
    ),
    entries: testResults.filter(test => !tests.includes(test)).map(({title}) => title),
    fileFailed: Boolean(testExecError) || tests.length < testResults.length,
    snapshots: snapshotsIn(seen.files[`__snapshots__/${name}.snap`]),
    source: seen.files[name],
    console: console.map(({message}) => message).sort(),
  };
}

/** One item for each verdict, snapshot, line of source and console line that differs. */
function differencesOf(stock, ours, before) {
  const pairs = (aspect, of, describe) =>
    Object.keys({...of(stock), ...of(ours)})
      .filter(key => !isDeepStrictEqual(of(stock)[key], of(ours)[key]))
      .map(key => ({aspect, ...describe?.(key), stock: of(stock)[key], ours: of(ours)[key]}));
  const lines = ({source}) => source.split('\n');
  const counts = seen => seen.console.reduce((all, line) => ({...all, [line]: (all[line] ?? 0) + 1}), {});
  return [
    ...pairs(
      'verdicts',
      seen => seen.verdicts,
      index => ({name: ours.verdicts[index]?.replace(/^\w+: /, '')}),
    ),
    ...pairs('locations', seen => ({...seen.locations})),
    ...pairs('fileFailed', seen => [seen.fileFailed]),
    ...pairs(
      'snapshots',
      seen => seen.snapshots,
      key => ({key, name: key.replace(/(?:: hint)? \d+$/, ''), before: before.snapshots[key]}),
    ),
    ...pairs('source', lines, index => ({line: Number(index), before: lines(before)[index]})),
    ...pairs('console', counts, line => ({line})),
  ];
}

/** For each file: what differs, with both values, and the stated limits that it met. */
async function compare(files, {flags, stored, plain, abort}) {
  const named = files.map((file, index) => [`f${index}.test.js`, sourceOf(file)]);
  const pair = twins(
    {'die.js': DIE, ...Object.fromEntries(named)},
    {
      config: {prettierPath: null, verbose: false, ...(plain && {transform: {}})},
      abort: {maxCrashes: 1e6, maxCrashesPerFile: 1e6, ...abort},
    },
  );
  let before = {};
  if (stored) {
    before = (await pair.runStock(['-i'], {env: {ROUND: 'before'}})).files;
    pair.write(before);
  }
  const runs = await pair.run(['-w2', ...flags], {env: {ROUND: 'now'}});
  return named.map(([name, source], index) => {
    const [stock, ours] = [runs.stock, runs.ours].map(seen => outcome(seen, name, flags));
    const was = {
      snapshots: snapshotsIn(before[`__snapshots__/${name}.snap`]),
      source: before[name] ?? source,
    };
    const found = differencesOf(stock, ours, was).map(item => ({
      item,
      limit: limitFor(item, files[index], {stock, ours, before: was}),
    }));
    return {
      differences: found.flatMap(({item, limit}) => (limit ? [] : item)),
      limits: [...new Set(found.flatMap(({limit}) => limit ?? []))],
      crashed: ours.crashed.length > 0,
    };
  });
}

module.exports = {compare, SETTINGS};
