// npm run chaos -- --seed 1 --tests 10000
// Kills the workers of a Jest run at random moments, then checks that every test has exactly one verdict.
// The seed fixes the suite and the dice; where a timed kill lands also depends on the machine.
const fs = require('node:fs');
const {createInterface} = require('node:readline');
const {parseArgs} = require('node:util');
const dice = require('../support/dice');
const {isRunning} = require('../support/process');
const {project, summarize} = require('../support/project');

const TESTS_PER_FILE = 100;
const CHANCES = {'start-up': 0.15, 'between-files': 0.1, running: 0.4, result: 0.1, exit: 0.5};
const SILENCE_MS = 120_000;
const LIFTED = 1_000_000;

const KINDS = [
  [0.7, 'passed', name => `test('${name}', () => { ran('${name}'); });`],
  [0.82, 'passed', name => `test('${name}', async () => { await tick(); ran('${name}'); });`],
  [0.92, 'passed', name => `test.concurrent('${name}', async () => { await tick(); ran('${name}'); });`],
  [0.95, 'failed', name => `test('${name}', () => { ran('${name}'); throw new Error('as planned'); });`],
  [0.98, 'pending', name => `test.skip('${name}', () => {});`],
  [1, 'todo', name => `test.todo('${name}');`],
];

/** The test files, and the verdict of each test if nothing were killed. */
function makeSuite(count, random) {
  const expected = new Map();
  const blocks = new Map();
  for (let first = 0; first < count; first += 10) {
    const tests = Array.from({length: Math.min(10, count - first)}, (_, offset) => {
      const roll = random();
      const [, status, source] = KINDS.find(([below]) => roll < below);
      expected.set(`t${first + offset}`, status);
      return source(`t${first + offset}`);
    });
    const hooks = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'].filter(() => random() < 0.3);
    const body = [...hooks.map(hook => `${hook}(tick);`), ...tests].join('\n');
    const file = `f${Math.floor(first / TESTS_PER_FILE)}.test.js`;
    blocks.set(file, `${blocks.get(file) ?? PRELUDE}describe('block ${first}', () => {\n${body}\n});\n`);
  }
  return {files: Object.fromEntries(blocks), expected};
}

const PRELUDE = `const ran = name => require('fs').appendFileSync('ran', name + '\\n');
const tick = () => new Promise(resolve => setTimeout(resolve, 3));\n`;

/** Answers the workers' announcements until Jest ends. It only ever kills a pid that announced itself. */
async function wreak(app, jest, random) {
  const kills = Object.fromEntries(Object.keys(CHANCES).map(moment => [moment, 0]));
  const workers = new Map();
  const earlyKills = new Map();
  let jobMs = 300;
  const kill = (worker, moment) => {
    // Three deaths before a slot's first file rightly end the run as "cannot start a worker".
    const early = earlyKills.get(worker.slot) ?? 0;
    if (worker.killed || early >= 2 || !isRunning(worker.pid)) return false;
    process.kill(worker.pid, random() < 0.7 ? 'SIGKILL' : 'SIGTERM');
    earlyKills.set(worker.slot, early + 1);
    kills[moment]++;
    return (worker.killed = true);
  };
  // Every kind of moment is hit at least once, however short the run.
  const wanted = moment => random() < CHANCES[moment] || kills[moment] === 0;

  const silence = setTimeout(() => jest.signalGroup('SIGKILL'), SILENCE_MS);
  createInterface({input: jest.child.stderr}).on('line', line => {
    const [, moment, slot, ticket, pid] = /^chaos (\S+) (\d+) ((\d+)-\d+)$/.exec(line) ?? [];
    if (!moment) return;
    silence.refresh();
    const worker = workers.get(pid) ?? {pid: Number(pid), slot};
    workers.set(pid, worker);
    clearTimeout(worker.fuse);
    if (moment === 'result') {
      earlyKills.set(slot, -Infinity);
      jobMs = Date.now() - worker.jobStart;
    }
    if (wanted(moment) && kill(worker, moment)) return;
    if (moment === 'between-files') {
      worker.jobStart = Date.now();
      if (wanted('running')) worker.fuse = setTimeout(() => kill(worker, 'running'), random() * jobMs);
    }
    app.write({[`tickets/${ticket}`]: ''});
  });
  const ended = await jest.done;
  for (const timer of [silence, ...[...workers.values()].map(({fuse}) => fuse)]) clearTimeout(timer);
  return {ended, kills, met: [...workers.values()]};
}

/** A death that a replay overruled, or did not confirm, is in the run log alone. */
function* wrongRecords({killed, crashes, uncounted}) {
  const logged = crashes.map(({pid}) => pid);
  const known = new Set([...logged, ...uncounted.map(({pid}) => pid)]);
  for (const pid of killed) if (!known.delete(pid)) yield `${pid} was killed, but no log says so`;
  for (const pid of known) yield `${pid} is logged as dead, but was not killed`;
  for (const [index, pid] of logged.entries())
    if (logged.indexOf(pid) < index) yield `${pid} is logged twice`;
}

/** A test has the verdict it would have had, or else fails for a death that the crash log lays on it. */
function* wrongVerdicts({tests, expected, crashes, ran}) {
  const blamed = new Set(crashes.flatMap(crash => crash.blamed.tests.map(test => test.titlePath.at(-1))));
  const seen = new Map([...expected.keys()].map(title => [title, 0]));
  for (const {title, status, failureMessages} of tests) {
    const crashed = status === 'failed' && /^The worker was killed by SIG/.test(failureMessages[0]);
    if (!expected.has(title)) {
      if (!crashed || !title.startsWith('(crash ')) yield `an entry that is no test: ${title}`;
      continue;
    }
    seen.set(title, seen.get(title) + 1);
    const runs = ['passed', 'failed'].includes(expected.get(title));
    if (crashed) {
      if (!runs || !blamed.has(title)) yield `${title} failed for a death that was not its own`;
    } else if (
      status !== expected.get(title) ||
      (status === 'failed' && !/as planned/.test(failureMessages[0]))
    ) {
      yield `${title} is ${status}, not ${expected.get(title)}: ${failureMessages[0]?.split('\n')[0]}`;
    } else if (runs !== ran.has(title)) {
      yield `${title} is ${status} but ${runs ? 'never ran' : 'ran'}`;
    }
  }
  for (const [title, count] of seen) if (count !== 1) yield `${title} has ${count} verdicts`;
}

async function chaos({seed, tests: count, workers = 2}) {
  const random = dice(seed);
  const {files, expected} = makeSuite(count, random);
  const execArgv = ['--require', require.resolve('./preload')];
  const app = project(files, {
    name: 'chaos',
    abort: {execArgv, crashRetries: LIFTED, maxCrashes: LIFTED, maxCrashesPerFile: LIFTED},
    config: {transform: {}, testTimeout: SILENCE_MS},
  });
  const jest = app.startJest(['--json', '--outputFile=result.json', `--maxWorkers=${workers}`]);
  // Jest has a process group of its own, which Ctrl+C does not reach.
  const stop = () => jest.signalGroup('SIGKILL');
  process.once('SIGINT', stop).once('SIGTERM', stop);
  const {ended, kills, met} = await wreak(app, jest, random);
  process.off('SIGINT', stop).off('SIGTERM', stop);

  const left = met.map(({pid}) => pid).filter(isRunning);
  for (const pid of left) process.kill(pid, 'SIGKILL');
  const problems = left.map(pid => `worker ${pid} was left running`);
  const crashes = app.crashes();
  const killed = met.flatMap(worker => (worker.killed ? worker.pid : []));
  const uncounted = app
    .crashes(`${app.runFolder()}/run.jsonl`)
    .flatMap(record => (record.type === 'death' ? record.crash : []));
  problems.push(...wrongRecords({killed, crashes, uncounted}));
  if (ended.status !== 1) problems.push(`Jest ended with ${ended.signal ?? ended.status}, not with status 1`);
  if (!app.exists('result.json')) problems.push(`Jest gave no results:\n${ended.stderr.slice(-2000)}`);
  const {tests} = summarize(
    app.exists('result.json') ? JSON.parse(app.read('result.json')) : undefined,
    app.dir,
  );
  problems.push(...wrongVerdicts({tests, expected, crashes, ran: new Set(app.lines('ran'))}));

  const phases = {};
  for (const {phase} of crashes) phases[phase] = (phases[phase] ?? 0) + 1;
  return {problems, kills, phases, dir: app.dir};
}

async function main() {
  const defaults = {seed: Math.floor(Math.random() * 1e6), tests: 10_000, workers: 2};
  const {values} = parseArgs({
    options: Object.fromEntries(Object.keys(defaults).map(name => [name, {type: 'string'}])),
  });
  const options = {...defaults};
  for (const [name, value] of Object.entries(values)) {
    if (!/^[1-9]\d*$/.test(value)) throw new Error(`--${name} must be a whole number of 1 or more.`);
    options[name] = Number(value);
  }
  console.log(`Seed ${options.seed}: ${options.tests} tests on ${options.workers} workers.`);
  const root = require('../support/install')();
  const {problems, kills, phases, dir} = await chaos(options);
  console.log('Kills by moment:', kills, '\nCrashes by phase:', phases);
  if (problems.length > 0) {
    throw new Error(
      [...problems.slice(0, 30), `${problems.length} problems. The run is kept in ${dir}`].join('\n'),
    );
  }
  console.log('Every test has exactly one verdict, and no process is left.');
  fs.rmSync(root, {recursive: true});
}

if (require.main === module) {
  main().catch(error => {
    console.error(error.message);
    process.exitCode = 1;
  });
}

module.exports = {chaos, wrongRecords, wrongVerdicts};
