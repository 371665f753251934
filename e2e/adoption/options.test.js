const {project, SEGFAULT, once, log} = require('../support/project');

const counted = (name, body = '') =>
  `test('${name}', () => { ${log(`__filename.split('/').at(-2) + ' ${name}'`)} ${body} });`;
const three = death => [counted('first'), counted('middle', death), counted('last')].join('\n');
const needsState = `let ready = false;
  ${counted('first', 'ready = true;')} ${counted('middle', SEGFAULT)} ${counted('last', 'expect(ready).toBe(true);')}`;

/** Runs each `[options, source]` as a project of one Jest run, which is much cheaper than a run each. */
async function runEach(scenarios) {
  const entries = Object.entries(scenarios);
  const projects = entries.map(([name, [abort]]) => ({
    displayName: name,
    preset: 'jest-abort',
    transform: {},
    cacheDirectory: `${process.env.E2E_ROOT}/cache`,
    testMatch: [`<rootDir>/${name}/*.test.js`],
    testEnvironmentOptions: {abort},
  }));
  const files = Object.fromEntries(entries.map(([name, [, source]]) => [`${name}/a.test.js`, source]));
  const app = project(files, {config: {projects}});
  const run = await app.jest(['--runInBand']);
  const of = name => {
    const tests = run.tests.filter(test => test.file.startsWith(`${name}/`));
    return {
      statuses: tests.map(test => test.status).join(' '),
      messages: tests.map(test => test.failureMessages.join('\n')),
      ran: app
        .lines('log')
        .flatMap(line => (line.startsWith(`${name} `) ? line.split(' ')[1] : []))
        .join(' '),
      attempts: app.crashes().flatMap(crash => (crash.file.startsWith(`${name}/`) ? crash.attempt : [])),
    };
  };
  return {run, of};
}

describe('per project', () => {
  let of;
  beforeAll(async () => {
    ({of} = await runEach({
      auto: [{crashRetries: 0}, three(SEGFAULT)],
      autoState: [{crashRetries: 0}, needsState],
      remaining: [{crashRetries: 0, resume: 'remaining'}, needsState],
      replay: [{crashRetries: 0, resume: 'replay'}, three(SEGFAULT)],
      off: [{crashRetries: 0, resume: 'off'}, three(SEGFAULT)],
      twice: [{crashRetries: 2}, three(SEGFAULT)],
      flakyFail: [{}, three(once(SEGFAULT))],
      notFlaky: [{flakyCrashes: 'pass'}, three(SEGFAULT)],
      polluted: [
        {flakyCrashes: 'pass'},
        `let bad; ${counted('first', 'bad = true;')} ${counted('middle', `if (bad) ${SEGFAULT}`)}`,
      ],
      limit: [{crashRetries: 0, maxCrashesPerFile: 2}, [counted('a', SEGFAULT), three(SEGFAULT)].join('\n')],
    }));
  }, 600_000);

  test("resume 'auto' runs only the remaining tests", () => {
    expect(of('auto')).toMatchObject({
      statuses: 'passed failed passed',
      ran: 'first middle last',
      attempts: [1],
    });
  });

  test("resume 'auto' replays the file when a resumed test fails", () => {
    expect(of('autoState')).toMatchObject({
      statuses: 'passed failed passed',
      ran: 'first middle last first last',
    });
  });

  test("resume 'remaining' never runs a finished test again", () => {
    expect(of('remaining')).toMatchObject({statuses: 'passed failed failed', ran: 'first middle last'});
  });

  test("resume 'replay' runs the whole file without the crashed test", () => {
    expect(of('replay')).toMatchObject({statuses: 'passed failed passed', ran: 'first middle first last'});
  });

  test("resume 'off' reports the rest as not run, with the reason", () => {
    expect(of('off')).toMatchObject({statuses: 'passed failed pending', ran: 'first middle'});
    expect(of('off').messages[2]).toMatch(/^Not run: .*resume is 'off'/);
  });

  test('retries is the number of further tries', () => {
    expect(of('twice')).toMatchObject({ran: 'first middle middle middle last', attempts: [1, 2, 3]});
    expect(of('twice').messages[1]).toContain('It crashed again in a fresh worker (3 of 3 tries)');
  });

  test('by default a crash that does not recur still fails, and says so', () => {
    expect(of('flakyFail')).toMatchObject({statuses: 'passed failed passed', attempts: [1]});
    expect(of('flakyFail').messages[1]).toContain('It did not crash again in a fresh worker');
  });

  test("flaky 'pass' fails a crash that recurs, even if only after the tests before it", () => {
    // The third try is the traced one.
    expect(of('notFlaky')).toMatchObject({statuses: 'passed failed passed', attempts: [1, 2, 3]});
    expect(of('polluted')).toMatchObject({statuses: 'passed failed', attempts: [1, 2, 3]});
  });

  test('maxCrashesPerFile reports the rest of the file as not run', () => {
    expect(of('limit')).toMatchObject({statuses: 'failed passed failed pending', ran: 'a first middle'});
    expect(of('limit').messages[3]).toBe('Not run: this file reached maxCrashesPerFile (2).');
  });
});

test("flaky 'pass' passes a crash that does not recur, with a warning", async () => {
  const {run, of} = await runEach({flaky: [{flakyCrashes: 'pass'}, three(once(SEGFAULT))]});

  expect(of('flaky')).toMatchObject({
    statuses: 'passed passed passed',
    ran: 'first middle first middle last',
  });
  expect(run.stderr).toMatch(/warning: "middle" in flaky\/a\.test\.js crashed.*SIGSEGV/);
  expect(run.status).toBe(0);
});

test('markerFile is removed when the last test crashes, since the runner has dealt with that', async () => {
  const app = project(
    {'a.test.js': counted('only', SEGFAULT)},
    {abort: {crashRetries: 0, markerFile: 'out/marker.json'}, config: {transform: {}}},
  );

  expect((await app.jest()).verdicts).toEqual(['failed: only']);
  expect([app.exists('out'), app.exists('out/marker.json')]).toEqual([true, false]);
});

test('maxCrashes stops the run; a variable overrides the config, and an empty one does not', async () => {
  const app = project(
    {'a.test.js': three(SEGFAULT), 'b.test.js': three(SEGFAULT)},
    {abort: {maxCrashes: 9, crashRetries: 0}, config: {transform: {}}},
  );
  const run = await app.jest(['--runInBand'], {env: {JEST_ABORT_MAX_CRASHES: '1', JEST_ABORT_RETRIES: ''}});

  expect(run.verdicts.sort()).toEqual([
    'failed: middle',
    'passed: first',
    'pending: (file not run)',
    'pending: last',
  ]);
  expect(run.message('last')).toBe('Not run: the run reached maxCrashes (1).');
  expect(run.message('(file not run)')).toBe('Not run: the run reached maxCrashes (1).');
  expect(run.stderr.match(/jest-abort: the run reached maxCrashes/g)).toHaveLength(1);
  expect(app.crashes()).toHaveLength(1);
  expect(run.status).toBe(1);
});

describe("isolate 'none'", () => {
  const options = {abort: {isolate: 'none'}, config: {transform: {}}};

  test("runs in Jest's own process, where process.exit(0) names the test and is no success", async () => {
    const app = project({'a.test.js': three(`${log('process.pid')} process.exit(0);`)}, options);
    const jest = app.startJest();
    const {status, stderr} = await jest.done;

    expect(app.lines('log').at(-1)).toBe(String(jest.child.pid));
    expect(stderr).toMatch(/jest-abort: .*middle[^]*process\.exit\(0\) was called/);
    expect(app.crashes()).toMatchObject([{test: 'middle', cause: {kind: 'exit', exitCode: 0}}]);
    expect(status).toBe(1);
  });

  test('leaves the marker for an outer runner after a native crash', async () => {
    const app = project({'a.test.js': three(SEGFAULT)}, options);
    const run = await app.jest([], {env: {JEST_ABORT_MARKER_FILE: 'out/marker.json'}});

    expect(run.signal).toBe('SIGSEGV');
    expect(JSON.parse(app.read('out/marker.json'))).toMatchObject({status: 'running', test: 'middle'});
  });
});

describe('a wrong option stops the run before any test', () => {
  const files = {'a.test.js': counted('any')};

  test('in the config', async () => {
    const app = project(files, {abort: {retrys: 1, resume: 'replya', maxCrashes: 0}});
    const {status, stderr} = await app.jest();

    expect(stderr).toContain('Unknown option "retrys". Did you mean "retries"?');
    expect(stderr).toMatch(/Option "resume" must be one of .* but got 'replya'\. Did you mean 'replay'\?/);
    expect(stderr).toContain('Option "maxCrashes" must be a whole number of 1 or more, but got 0.');
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([status, app.lines('log')]).toEqual([1, []]);
  });

  test('in a variable', async () => {
    const app = project(files);
    const {status, stderr} = await app.jest([], {env: {JEST_ABORT_RETRIES: 'many'}});

    expect(stderr).toMatch(/JEST_ABORT_RETRIES:\n.*must be a whole number of 0 or more, but got 'many'/);
    expect([status, app.lines('log')]).toEqual([1, []]);
  });
});
