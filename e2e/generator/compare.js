// Runs generated files under jest-abort with real deaths, and under stock Jest with throws.
const {isDeepStrictEqual} = require('node:util');
const {resultOf, twins} = require('../support/differential');
const {partsOf} = require('./shapes');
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
    entries: testResults.filter(test => !tests.includes(test)).map(({title}) => title),
    fileFailed: Boolean(testExecError) || tests.length < testResults.length,
    snapshots: snapshotsIn(seen.files[`__snapshots__/${name}.snap`]),
    source: seen.files[name],
    console: console.map(({message}) => message).sort(),
  };
}

/** The differences that docs/limits.md states, and one fault of stock Jest's. Each returns the aspects that it accounts for. */
const LIMITS = {
  'a pass stands': (file, stock, ours) => {
    const sensitive = partsOf(file).some(
      ({steps, mode}) =>
        steps.some(step => /^(?:state|list|inlineState)$/.test(step)) ||
        (mode === 'failing' && steps.includes('use')),
    );
    const kinder = ours.verdicts.every((verdict, index) =>
      [verdict, verdict.replace(/^passed/, 'failed')].includes(stock.verdicts[index]),
    );
    return sensitive && kinder && ours.fileFailed <= stock.fileFailed ? ['verdicts', 'fileFailed'] : [];
  },
  "a crashed test's changes to memory are lost": (file, stock, ours) => {
    const loses = partsOf(file).some(({steps}) => /\bpush\b.*\binsist\b/.test(steps.join()));
    const ofMemory = value => /^"?[\d,]*"?$/.test(value ?? '');
    const pairs = Object.keys({...stock.snapshots, ...ours.snapshots}).map(key =>
      [stock, ours].map(({snapshots}) => snapshots[key]),
    );
    return loses && pairs.every(pair => pair[0] === pair[1] || pair.every(ofMemory)) ? ['snapshots'] : [];
  },
  'jest.retryTimes does not repeat a crash': file => {
    const has = (...wanted) => partsOf(file).some(({steps}) => steps.some(step => wanted.includes(step)));
    const hookSnapshots = partsOf(file).some(
      ({type, steps}) => type && steps.some(step => ['snap', 'state'].includes(step)),
    );
    if (!file.retries) return [];
    return has('insist') ? ['verdicts', 'snapshots', 'source'] : hookSnapshots ? ['snapshots'] : [];
  },
  'a crash always fails something': (file, stock, ours) =>
    ours.entries.includes('(crash in beforeAll hook)') ? ['fileFailed'] : [],
  'a crash fails test.failing': file =>
    partsOf(file).some(({mode, steps}) => mode === 'failing' && steps.includes('insist')) ? ['verdicts'] : [],
  'a line of a concurrent or twice-crashing test': file => {
    const parts = partsOf(file);
    const twice = parts.some(({type, steps}) => type?.endsWith('Each') && steps.includes('die'));
    const together = parts.some(({mode, steps}) => mode === 'concurrent' && steps.includes('log'));
    return file.retries || twice || together ? ['console'] : [];
  },
  'a crashed test updates no snapshot': (file, stock, ours, before) => {
    const late = partsOf(file).some(
      ({type, steps}) => steps.includes('insist') || (type?.endsWith('Each') && steps.includes('die')),
    );
    const either = (now, ...allowed) =>
      Object.keys({...now, ...allowed[0]}).every(key => allowed.some(other => other[key] === now[key]));
    const lines = ({source}) => source.split('\n');
    return [
      ...(late && either(ours.snapshots, stock.snapshots, before.snapshots) ? ['snapshots'] : []),
      ...(late && either(lines(ours), lines(stock), lines(before)) ? ['source'] : []),
    ];
  },
  'stock Jest garbles inline snapshots taken out of order': (file, stock, ours, before) => {
    const bare = ({source}) => source.replace(/(InlineSnapshot\()`.*`/g, '$1');
    return bare(stock) !== bare(before) && bare(ours) === bare(before) ? ['source'] : [];
  },
  'nothing is obsolete after a crash in a block hook': (file, stock, ours, before) => {
    const hookDies = partsOf(file).some(({type, steps}) => type?.endsWith('All') && steps.includes('die'));
    const kept = Object.entries(before.snapshots).filter(
      ([key]) => key in ours.snapshots && !(key in stock.snapshots),
    );
    return hookDies && isDeepStrictEqual(ours.snapshots, {...Object.fromEntries(kept), ...stock.snapshots})
      ? ['snapshots']
      : [];
  },
};

/** For each file: the aspects that differ, with both values, and the stated limits that it met. */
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
    const unequal = Object.keys(stock).filter(
      aspect => aspect !== 'entries' && !isDeepStrictEqual(stock[aspect], ours[aspect]),
    );
    const met = Object.entries(LIMITS)
      .map(([limit, accounts]) => [
        limit,
        accounts(files[index], stock, ours, {
          snapshots: snapshotsIn(before[`__snapshots__/${name}.snap`]),
          source: before[name] ?? source,
        }),
      ])
      .filter(([, aspects]) => aspects.some(aspect => unequal.includes(aspect)));
    const open = unequal.filter(aspect => !met.some(([, aspects]) => aspects.includes(aspect)));
    return {
      differences: open.map(aspect => ({aspect, stock: stock[aspect], ours: ours[aspect]})),
      limits: met.map(([limit]) => limit),
      crashed: resultOf(runs.ours, name).testResults.some(({failureDetails}) => failureDetails?.[0]?.crash),
    };
  });
}

module.exports = {compare, SETTINGS};
