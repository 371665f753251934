// Each benchmark resolves to its line of the table.
const {execFileSync} = require('node:child_process');
const {readdirSync, statSync} = require('node:fs');
const {join} = require('node:path');
const {KIND_NAMES} = require('#core/findings');
const {Project} = require('../../e2e/support/project');
const recorderLoop = require('./recorder-loop');
const workloads = require('./workloads');

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
const median = values => quantile(values, 0.5);
/** The notch of a box plot: about a 95% interval for the median. */
const margin = values =>
  (1.58 * (quantile(values, 0.75) - quantile(values, 0.25))) / Math.sqrt(values.length);
const spread = (values, digits) => `${median(values).toFixed(digits)} ± ${margin(values).toFixed(digits)}`;
const seconds = runs => `${(median(runs.map(({ms}) => ms)) / 1000).toFixed(2)} s`;
const peaks = (runs, role) =>
  runs.map(({probed}) => Math.max(...probed.filter(line => line.role === role).map(({mb}) => mb)));
const peak = (runs, role) => `${median(peaks(runs, role)).toFixed(0)} MB`;

async function share(bench, stock, ours) {
  const [theirs, mine] = await bench.rounds([stock, ours]);
  const ratios = mine.map(({ms}, index) => ms / theirs[index].ms);
  return `${spread(ratios, 2)} of stock (${seconds(mine)} against ${seconds(theirs)})`;
}

const ratio = (files, args, options, how) => async bench => {
  const {stock, ours} = await bench.projects(files, options);
  return share(
    bench,
    () => stock(args, how),
    () => ours(args, how),
  );
};

/** `line` is what a jest.config.ts gains in adopting us. */
const typescriptInBand = (config, line) => async bench => {
  const base = {...config, cacheDirectory: '<rootDir>/node_modules/.cache/jest'};
  const {stock} = await bench.projects(workloads.typescriptConfig(base));
  const {ours} = await bench.projects(workloads.typescriptConfig({...base, ...line}));
  return share(
    bench,
    () => stock(['-i']),
    () => ours(['-i']),
  );
};

const ALL_OFF = Object.fromEntries(KIND_NAMES.map(kind => [kind, 'off']));

/** What the probes for findings add, in processor time and in a worker's peak memory. */
const probesCost =
  (files, args, options, {on: levels = {}, off: findings = ALL_OFF} = {}) =>
  async bench => {
    const {ours} = await bench.projects(files, {...options, abort: {findings: levels}});
    const runners = [ours, (await bench.projects(files, {...options, abort: {findings}})).ours];
    const [on, off] = await bench.sideBySide(runners.map(run => more => run(args, more)));
    const [mine, bare] = await bench.rounds(runners.map(run => () => run(args, {probe: 'memory'})));
    const more = on.map(({ms}, index) => 100 * (ms / off[index].ms - 1));
    return `${spread(more, 1)}% more processor time; worker ${peak(mine, 'worker')} against ${peak(bare, 'worker')}`;
  };

/** The time that a test measures for its own loop, which leaves out the start of a worker. */
const inTest = (loop, count) => async bench => {
  const {stock, ours} = await bench.projects(workloads.timedLoop(loop, count));
  const timed = run => async () => Number(/loop took ([\d.]+)/.exec((await run(TWO_WORKERS)).output)[1]);
  const each = times =>
    spread(
      times.map(ms => (1000 * ms) / count),
      3,
    );
  const [theirs, mine] = await bench.rounds([timed(stock), timed(ours)]);
  return `${each(mine)} µs each, against ${each(theirs)} µs`;
};

/** A second attempt with one failed file, as a share of the first. */
const continued = (files, options) => async bench => {
  const {ours, dirs} = await bench.projects(
    {...files, 'fails.test.js': "test('fails', () => { throw 1; });"},
    options,
  );
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'one']])
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: dirs.ours,
      stdio: 'pipe',
    });
  let count = 0;
  const twoAttempts = async () => {
    const state = `node_modules/.cache/${++count}`;
    const how = {status: 1, env: {JEST_ABORT_DIR: state, JEST_ABORT_CONTINUE_FROM: state}};
    return [await ours(['-w2'], how), await ours(['-w2'], how)];
  };
  const [pairs] = await bench.rounds([twoAttempts], 1);
  const [[whole, rest]] = pairs;
  return `${(rest.ms / whole.ms).toFixed(2)} of the full run (${seconds([rest])} against ${seconds([whole])})`;
};

/** A run with a full result cache, after `change`, as a share of stock's. */
const cached = (files, options, change) => async bench => {
  const {stock, ours, dirs} = await bench.projects(files, {...options, abort: {resultCache: '.test-cache'}});
  await ours(['-w2']);
  let count = 0;
  const changed = () => (new Project(dirs.ours).write(change(++count)), ours(['-w2']));
  return share(bench, () => stock(['-w2']), changed);
};

/** What recording adds to a full run. */
const recordingCost = (files, options) => async bench => {
  const {ours} = await bench.projects(files, options);
  const env = {JEST_ABORT_RESULT_CACHE: '.test-cache', JEST_ABORT_RESULT_CACHE_MODE: 'refresh'};
  const [on, off] = await bench.rounds([env, {}].map(env => () => ours(['-w2'], {env, probe: 'memory'})));
  const more = on.map(({ms}, index) => 100 * (ms / off[index].ms - 1));
  return `${spread(more, 1)}% more time; worker ${peak(on, 'worker')} against ${peak(off, 'worker')}`;
};

/** A whole run in which all is kept, and the size of the cache. */
async function deciding(bench) {
  const {ours, dirs} = await bench.projects(workloads.layered(2000, 20_000), {
    config: {transform: {}},
    abort: {resultCache: '.test-cache'},
  });
  await ours(['-w2']);
  const [runs] = await bench.rounds([() => ours(['-w2', '--reporters=summary'])], 3);
  const cache = join(dirs.ours, '.test-cache');
  const bytes = readdirSync(cache, {recursive: true}).reduce(
    (sum, name) => sum + statSync(join(cache, name)).size,
    0,
  );
  return `${seconds(runs)} for a run that keeps all; the folder takes ${(bytes / 1e6).toFixed(1)} MB`;
}

/** What storing coverage adds to a run with it, and the size of the run's folder. */
const storedCoverage = (files, options) => async bench => {
  const {ours, without, dirs} = await bench.projects(files, options);
  const [on, off] = await bench.sideBySide(
    [ours, without('stored coverage')].map(run => more => run(['-w2', '--coverage'], more)),
  );
  const folder = join(dirs.ours, new Project(dirs.ours).runFolder());
  const kb = readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0) / 1000;
  return `${spread(
    on.map(({ms}, index) => 100 * (ms / off[index].ms - 1)),
    1,
  )}% more processor time; a run takes ${kb.toFixed(0)} kB`;
};

const BELOW = `\n${' '.repeat(27)}`;

/** How much more a run takes without each of the named savings. */
const savings = (method, what) => (names, files, args, options, how) => async bench => {
  const {ours, without} = await bench.projects(files, options);
  const runners = [ours, ...names.map(without)].map(run => more => run(args, {...how, ...more}));
  const [whole, ...cut] = await bench[method](runners);
  const more = runs => runs.map(({ms}, index) => 100 * (ms / whole[index].ms - 1));
  return names.map((name, index) => `${spread(more(cut[index]), 1)}% ${what} without ${name}`).join(BELOW);
};
const savedWork = savings('sideBySide', 'more processor time');
const savedWait = savings('rounds', 'longer');

/** The time that each death adds. */
const deaths = count => async bench => {
  const options = {abort: {crashRetries: 0}};
  const clean = await bench.projects(workloads.crashing(0), options);
  const crashing = await bench.projects(workloads.crashing(count), options);
  const [stock, none, some] = await bench.rounds([
    () => clean.stock([]),
    () => clean.ours([]),
    () => crashing.ours([], {status: 1}),
  ]);
  const extra = some.map(({ms}, index) => ({ms: (ms - none[index].ms) / count}));
  const ratios = extra.map(({ms}, index) => ms / stock[index].ms);
  return `${spread(ratios, 2)} of a stock run of the file (${seconds(extra)} against ${seconds(stock)})`;
};

const memory = (files, options, pairs) => async bench => {
  const {stock, ours} = await bench.projects(files, options);
  const [theirs, mine] = await bench.rounds(
    [stock, ours].map(run => () => run(['-w2'], {probe: 'memory'})),
    pairs,
  );
  return [
    `${seconds(mine)} against ${seconds(theirs)}`,
    ...['parent', 'worker'].map(role => `${role} ${peak(mine, role)} against ${peak(theirs, role)}`),
  ].join(', ');
};

async function recording(bench) {
  const tests = 10_000;
  const {ours} = await bench.projects(workloads.suite(20, tests / 20));
  const [runs] = await bench.rounds([() => ours(['--runInBand'], {probe: 'recording'})], 3);
  const [byItself] = await bench.rounds([() => recorderLoop(tests)]);
  const inJest = runs.map(({probed: [{ms}]}) => (1000 * ms) / tests);
  return `${spread(byItself, 1)} µs a test by itself, ${spread(inJest, 1)} µs inside a run`;
}

/** One run at a quarter of the size and one at full size. */
const growth =
  (filesOf, size, unit, args, {compare = true} = {}) =>
  async bench => {
    const figures = runs =>
      `${seconds(runs)}, parent ${peak(runs, 'parent')}, worker ${peak(runs, 'worker')}`;
    const lines = [];
    for (const amount of [size / 4, size]) {
      const {stock, ours} = await bench.projects(filesOf(amount));
      const runners = (compare ? [ours, stock] : [ours]).map(run => () => run(args, {probe: 'memory'}));
      const [mine, theirs] = await bench.rounds(runners, 1);
      lines.push(`${amount} ${unit}: ${figures(mine)}${theirs ? ` (stock ${figures(theirs)})` : ''}`);
    }
    return lines.join(BELOW);
  };

// A memory limit makes stock Jest use a worker even for one file, so that there is one to compare.
const TWO_WORKERS = ['-w2', '--workerIdleMemoryLimit=100GB'];

const COMPONENTS = {
  packages: [
    '@mui/material@9',
    '@emotion/react@11',
    '@emotion/styled@11',
    'react@19',
    'react-dom@19',
    'date-fns@4',
    '@testing-library/react@16',
    '@testing-library/dom@10',
  ],
  config: {testEnvironment: 'jsdom'},
};

module.exports = {
  components: ratio(workloads.components(24), ['-w2'], COMPONENTS),
  'components-cold': ratio(workloads.components(24), ['-w2'], COMPONENTS, {cold: true}),
  'components-jest29': ratio(workloads.components(24), ['-w2'], {...COMPONENTS, jest: 29}),
  suite: ratio(workloads.suite(100, 50), ['-w2']),
  'suite-jest29': ratio(workloads.suite(100, 50), ['-w2'], {jest: 29}),
  'suite-node20': ratio(workloads.suite(100, 50), ['-w2'], {node: 20}),
  typescript: ratio(workloads.typescript(40), ['-w2'], {config: {transform: {'\\.ts$': 'ts-jest'}}}),
  trivial: ratio(workloads.suite(1, 1), []),
  'ts-jest-in-band': typescriptInBand({preset: 'ts-jest'}, {runner: 'jest-abort/runner'}),
  'ts-jest-in-band-preset': typescriptInBand({transform: {'\\.ts$': 'ts-jest'}}, {preset: 'jest-abort'}),
  split: ratio(workloads.waiting(80, 100), ['-w4']),
  death: deaths(1),
  deaths: deaths(9),
  'work-components': savedWork(['sources', 'jest objects'], workloads.components(24), ['-w2'], COMPONENTS),
  'work-suite-node20': savedWork(['batches', 'circus store'], workloads.suite(100, 50), ['-w2'], {node: 20}),
  'work-trivial': savedWork(['plain options'], workloads.suite(1, 1), [], {
    abort: {crashRetries: 0},
  }),
  'wait-trivial': savedWait(['early spare', 'status timer'], workloads.suite(1, 1), []),
  'wait-isolated': savedWait(['later spares'], workloads.suite(6, 5), ['-i'], {abort: {isolate: 'file'}}),
  'wait-crash': savedWait(['spare for a traced job'], workloads.crashing(1, 100), [], {}, {status: 1}),
  memory: memory(workloads.suite(100, 50), {}, 3),
  'memory-components': memory(workloads.components(24), COMPONENTS, 1),
  'memory-components-x10': memory(workloads.components(240), COMPONENTS, 1),
  recording,
  'probes-suite': probesCost(workloads.suite(100, 50), ['-w2']),
  'probes-suite-node20': probesCost(workloads.suite(100, 50), ['-w2'], {node: 20}),
  'probes-components': probesCost(workloads.components(24), ['-w2'], COMPONENTS),
  'import-times': probesCost(workloads.components(24), ['-w2'], COMPONENTS, {
    on: {slowImport: 'warn'},
    off: {},
  }),
  'continue-components-x10': continued(workloads.components(240), COMPONENTS),
  'cache-unchanged': cached(workloads.components(240), COMPONENTS, () => ({})),
  'cache-one-leaf': cached(workloads.components(240), COMPONENTS, count => ({
    'src/card0.js': `${workloads.components(1)['src/card0.js']} // ${count}`,
  })),
  'cache-recording': recordingCost(workloads.components(240), COMPONENTS),
  'cache-large': deciding,
  'stored-coverage': storedCoverage(workloads.components(24), COMPONENTS),
  awaits: inTest('await null;', 1e6),
  timers: inTest('clearTimeout(setTimeout(Object, 1000));', 1e6),
  'many-files': growth(count => workloads.suite(count, 5), 1000, 'files', TWO_WORKERS),
  'many-tests': growth(count => workloads.suite(1, count), 50_000, 'tests', [
    ...TWO_WORKERS,
    '--verbose=false',
  ]),
  // Stock Jest joins all of a worker's stderr again at every chunk, and takes too long to wait for.
  'much-output': growth(workloads.noisy, 200, 'MB', TWO_WORKERS, {compare: false}),
};
