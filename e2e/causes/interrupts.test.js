const fs = require('node:fs');
const {isRunning, until} = require('../support/process');
const {project, SEGFAULT} = require('../support/project');

const BODIES = {
  spinning: 'for (;;);',
  blocked: "require('faults').block();",
  waiting: 'return new Promise(() => {});',
};

/** Starts one worker for each kind, and waits until all of them are in their second test. */
async function startStuck(kinds, config) {
  const files = kinds.map(kind => [
    `${kind}.test.js`,
    `test('done', () => {});
test('is ${kind}', () => { process.stderr.write('pid ' + process.pid + '\\n'); ${BODIES[kind]} }, 600000);`,
  ]);
  const app = project(Object.fromEntries(files), {config: {transform: {}, ...config}}).write({
    'setup.js': `module.exports = () => process.on('SIGTERM', () => setTimeout(() => {
  require('fs').writeFileSync('cleaned', '');
}, 100));`,
  });
  const jest = app.startJest([`--maxWorkers=${kinds.length}`]);
  const pids = [];
  while (pids.length < kinds.length) pids.push(Number((await jest.waitFor(/pid (\d+)\n/))[1]));
  return {app, jest, pids};
}

/** The records in each file of the run's folder whose name matches. */
function stored(app, pattern) {
  const folder = app.runFolder();
  return fs
    .readdirSync(app.path(folder))
    .filter(name => pattern.test(name))
    .map(name => app.lines(`${folder}/${name}`).map(line => JSON.parse(line)));
}

test.each([
  ['SIGINT', 'Jest alone', 130],
  ['SIGINT', 'the process group', 130],
  ['SIGTERM', 'Jest alone', 143],
  ['SIGTERM', 'the process group', 143],
])('%s to %s says what each worker was running and ends the run', async (signal, target, code) => {
  const kinds = ['blocked', 'waiting'];
  const {app, jest, pids} = await startStuck(kinds);
  if (target === 'Jest alone') jest.child.kill(signal);
  else jest.signalGroup(signal);
  const {status, stderr} = await jest.done;

  expect(status).toBe(code);
  expect(pids.filter(isRunning)).toEqual([]);
  expect(stderr.match(/^jest-abort: .*/gm)).toEqual([
    `jest-abort: interrupted by ${signal}. Running at that moment:`,
  ]);
  for (const kind of kinds) {
    expect(stderr).toMatch(
      new RegExp(`worker [12]: "is ${kind}" in ${kind}.test.js \\(phase test\\) for [\\d.]+ m?s\n`),
    );
  }

  const results = stored(app, /^worker-.*\.jsonl$/).map(records =>
    records.flatMap(({verdict}) => (verdict ? `${verdict.status}: ${verdict.fullName}` : [])),
  );
  expect(results).toEqual([['passed: done'], ['passed: done']]);
  const markers = stored(app, /^worker-.*\.json$/).flat();
  expect(markers.map(({status, test}) => `${status}: ${test}`).sort()).toEqual([
    'running: is blocked',
    'running: is waiting',
  ]);
  expect(stored(app, /^run\.jsonl$/)[0].slice(-2)).toMatchObject([
    {type: 'finished', interruptedBy: signal},
    {type: 'exit', status: code},
  ]);
  expect(app.crashes()).toEqual([]);
});

test("a spinning worker does not delay an interrupt, and the user's own handler still runs", async () => {
  const {app, jest, pids} = await startStuck(['spinning'], {globalSetup: './setup.js'});
  jest.child.kill('SIGTERM');
  const {status, stderr} = await jest.done;

  expect(status).toBe(143);
  expect(stderr).toContain('worker 1: "is spinning" in spinning.test.js');
  expect(pids.filter(isRunning)).toEqual([]);
  expect(app.exists('cleaned')).toBe(true);
});

test('no worker outlives a Jest that is killed outright', async () => {
  const {jest, pids} = await startStuck(Object.keys(BODIES));
  expect(pids.filter(isRunning)).toHaveLength(3);
  jest.child.kill('SIGKILL');
  try {
    await until(() => !pids.some(isRunning), 15_000);
  } finally {
    for (const pid of pids.filter(isRunning)) process.kill(pid, 'SIGKILL');
  }
});

test("children that hold a dead worker's pipes do not hold the run open", async () => {
  const leaveChild = `const child = require('child_process').spawn('sleep', ['600'], {stdio: [0, 1, 2, 3], detached: true});
child.unref();
require('fs').appendFileSync(__dirname + '/pids', child.pid + '\\n');`;
  const app = project(
    {
      'children.test.js': `test('crashes', () => { ${leaveChild} ${SEGFAULT} });
test('passes', () => { ${leaveChild} });`,
    },
    {abort: {crashRetries: 0}, config: {transform: {}}},
  );
  const left = () => app.lines('pids').map(Number).filter(isRunning);
  try {
    const run = await app.jest();

    expect(run.verdicts).toEqual(['failed: crashes', 'passed: passes']);
    expect(left()).toHaveLength(2);
  } finally {
    for (const pid of left()) process.kill(pid, 'SIGKILL');
  }
});
