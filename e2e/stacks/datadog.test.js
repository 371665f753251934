// Datadog's test reporting, against an intake on loopback. Nothing here may reach another host.
const {once} = require('node:events');
const {createServer} = require('node:http');
const {gunzipSync} = require('node:zlib');
const {install} = require('./support/stack');

const OFF = [
  'DD_INSTRUMENTATION_TELEMETRY_ENABLED',
  'DD_REMOTE_CONFIGURATION_ENABLED',
  'DD_CRASHTRACKING_ENABLED',
  'DD_FEATURE_FLAGS_ENABLED',
  'DD_AGENTLESS_LOG_SUBMISSION_ENABLED',
  'DD_CIVISIBILITY_GIT_UPLOAD_ENABLED',
  'DD_CIVISIBILITY_GIT_UNSHALLOW_ENABLED',
  'DD_CIVISIBILITY_CODE_COVERAGE_REPORT_UPLOAD_ENABLED',
  'DD_TEST_FAILED_TEST_REPLAY_ENABLED',
];
const managed = {
  tests: {fails: {properties: {quarantined: true}}, 'is disabled': {properties: {disabled: true}}},
};
const ANSWERS = {
  '/api/v2/libraries/tests/services/setting': {test_management: {enabled: true}},
  '/api/v2/test/libraries/test-management/tests': {modules: {jest: {suites: {'b.test.js': managed}}}},
};
const NOTICE = /^jest-abort: .*Datadog.*/gm;

describe('Datadog', () => {
  let app, intake, events;
  beforeAll(async () => {
    app = await install(['dd-trace@6', 'jest@30', '@msgpack/msgpack@3'], {
      'stock.config.json': {transform: {}},
      'preset.config.json': {transform: {}, preset: 'jest-abort'},
      'runner.config.json': {transform: {}, runner: 'jest-abort/runner'},
      'a.test.js': `test('passes', () => {}); test.skip('is skipped', () => {});
test('may die', () => { if (process.env.CRASH) process.kill(process.pid, 'SIGKILL'); });`,
      'b.test.js': `test('fails', () => { throw new Error('as planned'); });
test('is disabled', () => {});`,
    });
    const {decode} = require(app.path('node_modules/@msgpack/msgpack'));
    intake = createServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray());
      if (request.url === '/api/v2/citestcycle')
        events.push(
          ...decode(request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body).events,
        );
      response.end(JSON.stringify({data: {attributes: ANSWERS[request.url] ?? {}}}));
    });
    await once(intake.listen(0, '127.0.0.1'), 'listening');
  });
  afterAll(() => intake?.close());

  async function run(side, flags, more) {
    const url = `http://127.0.0.1:${intake.address().port}`;
    const inherited = Object.keys(process.env).filter(name =>
      /^(?:DD|DATADOG|OTEL)_|^\w+_proxy$/i.test(name),
    );
    events = [];
    const {status, output} = await app.sh(
      `node_modules/.bin/jest -c ${side}.config.json --no-cache ${flags}`,
      {
        ...Object.fromEntries(inherited.map(name => [name, undefined])),
        ...Object.fromEntries(OFF.map(name => [name, 'false'])),
        NODE_OPTIONS: '-r dd-trace/ci/init',
        DD_API_KEY: 'none',
        DD_CIVISIBILITY_AGENTLESS_ENABLED: 'true',
        DD_CIVISIBILITY_AGENTLESS_URL: url,
        DD_TRACE_AGENT_URL: url,
        ...more,
      },
    );
    const reported = events.map(({type, content: {meta}}) =>
      [type, ...['suite', 'name', 'status', 'test_management.is_quarantined'].map(key => meta[`test.${key}`])]
        .filter(Boolean)
        .join(': '),
    );
    return {status, reported: reported.sort(), notices: output.match(NOTICE) ?? [], output};
  }

  test.each([
    ['-i', 1],
    ['-w2', 0],
  ])('with %s, it is told what stock Jest tells it, and its quarantine holds', async (flags, notices) => {
    const stock = await run('stock', flags);
    const [preset, runner] = [await run('preset', flags), await run('runner', flags)];

    expect(stock.reported).toContain('test: b.test.js: fails: fail: true');
    for (const ours of [preset, runner]) {
      expect([ours.status, ours.reported]).toEqual([stock.status, stock.reported]);
      expect(ours.notices).toHaveLength(notices);
    }
    // It takes the preset's testRunner for something other than jest-circus.
    expect(runner.output).not.toContain('another test runner');
  });

  test.each([
    ['in workers', '-w2', {}],
    ['in the worker that a memory limit asks for', '--workerIdleMemoryLimit=1GB a.test', {}],
    ['in-band with the reporting switched off', '-i', {DD_CIVISIBILITY_ENABLED: 'false'}],
  ])('%s, a crash is named', async (_, flags, env) => {
    const {output, notices, status} = await run('runner', flags, {CRASH: '1', ...env});

    expect(output).toMatch(/● may die\s+The worker was killed by SIGKILL/);
    expect([status, notices]).toEqual([1, []]);
  });
});
