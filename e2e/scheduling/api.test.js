// What tests import, in the settings that change their sandbox.
const {spawnSync} = require('node:child_process');
const {fixture, withFixtures} = require('../support/fixtures');
const {installed, project, SEGFAULT} = require('../support/project');

test('workerInfo() agrees with the variables, and survives a death', async () => {
  const note = name => `test('${name}', async () => {
  const {JEST_WORKER_ID, JEST_ABORT_WORKER_COUNT, JEST_ABORT_RUN_ID} = process.env;
  expect(workerInfo()).toStrictEqual({
    id: Number(JEST_WORKER_ID), count: Number(JEST_ABORT_WORKER_COUNT), runId: JEST_ABORT_RUN_ID,
  });
  log(JSON.stringify(['${name}', workerInfo()]));
});`;
  const app = withFixtures({
    'a.test.js': `${note('before')} test('dies', () => { ${SEGFAULT} }); ${note('after')}`,
    'b.test.js': `${note('other')} (workerInfo().count > 1 ? test.skip : test)('serial only', () => {});`,
  });
  const {verdicts} = await app.jest(['-w2']);
  const {before, after, other} = Object.fromEntries(app.lines('log').map(line => JSON.parse(line)));

  expect(verdicts).toEqual([
    'passed: before',
    'failed: dies',
    'passed: after',
    'passed: other',
    'pending: serial only',
  ]);
  expect(after).toEqual(before);
  expect([before.id, other.id].sort()).toEqual([1, 2]);
  expect(other).toMatchObject({count: 2, runId: app.crashes()[0].runId});
  expect((await app.jest(['b.test.js', '-w2'])).verdicts).toEqual(['passed: other', 'passed: serial only']);
});

describe('lock() and useFixture()', () => {
  const TIMEOUT = 1000;
  const SETTINGS = {
    jsdom: {testEnvironment: 'jsdom'},
    esm: {},
    modern: {fakeTimers: {enableGlobally: true}},
    legacy: {fakeTimers: {enableGlobally: true, legacyFakeTimers: true}},
    reset: {resetModules: true, resetMocks: true},
    setup: {setupFilesAfterEnv: ['./after-env.js']},
    none: {},
  };
  const names = Object.keys(SETTINGS);
  let app, run;

  /** Each holds the lock while it waits, past its timeout, for a fixture of its own. */
  const file = (name, api = "require('jest-abort')") => `
describe('${name}', () => {
  ${name === 'setup' ? '' : `${api}.lock('door');`}
  test('waits', async () => {
    require('./tools').log('in');
    expect(await ${api}.useFixture('${name}')).toStrictEqual({list: [1]});
    require('./tools').log('out');
  }, ${TIMEOUT});
  test('times out', () => new Promise(() => {}), 20);
  ${name === 'none' ? '' : `test('dies', () => { ${SEGFAULT} });`}
  test('goes on', async () => {
    expect(await ${api}.useFixture('${name}')).toStrictEqual({list: [1]});
    await expect(${api}.useFixture('missing')).rejects.toBeInstanceOf(Error);
    expect(() => ${api}.lock('late')).toThrow('lock() must be called in a describe body or at the top level');
    expect(${api}.workerInfo().id).toBe(Number(process.env.JEST_WORKER_ID));
  });
});`;

  beforeAll(async () => {
    const slow = fixture(`setup: () => sleep(${TIMEOUT}).then(() => ({list: [1]}))`);
    const projects = names.map(name => ({
      displayName: name,
      runner: 'jest-abort/runner',
      transform: {},
      testRegex: `${name}\\.spec\\.m?js$`,
      testEnvironmentOptions: {
        abort: {
          crashRetries: 0,
          fixtures: {[name]: `./${name}.js`},
          ...(name === 'none' && {isolate: 'none'}),
        },
      },
      ...SETTINGS[name],
    }));
    app = withFixtures(
      {
        ...Object.fromEntries(names.map(name => [`${name}.js`, slow])),
        ...Object.fromEntries(
          names.filter(name => name !== 'esm').map(name => [`${name}.spec.js`, file(name)]),
        ),
        'esm.spec.mjs': `import {createRequire} from 'node:module';
import {lock, useFixture, workerInfo} from 'jest-abort';
const require = createRequire(import.meta.url);
const api = {lock, useFixture, workerInfo};
${file('esm', 'api')}`,
        'after-env.js': `const {lock, useFixture} = require('jest-abort');
lock('door');
beforeAll(async () => expect(await useFixture('setup')).toEqual({list: [1]}), ${TIMEOUT});`,
      },
      {config: {projects}},
    );
    run = await app.jest(['-w2'], {env: {NODE_OPTIONS: '--experimental-vm-modules'}});
  });

  test.each(names)('work under %s', name => {
    expect(run.verdicts.filter(verdict => verdict.includes(`: ${name} `))).toEqual([
      `passed: ${name} waits`,
      `failed: ${name} times out`,
      ...(name === 'none' ? [] : [`failed: ${name} dies`]),
      `passed: ${name} goes on`,
    ]);
    expect(run.message(`${name} times out`)).toContain('Exceeded timeout of 20 ms');
  });

  test('the lock never had two holders', () => {
    expect(app.lines('log')).toEqual(names.flatMap(() => ['in', 'out']));
  });
});

test('without the runner, each function says what is missing', async () => {
  const WAYS = {
    stock: {},
    environment: {testEnvironment: 'jest-abort/environment'},
    circus: {testRunner: 'jest-abort/circus'},
    // Runs in the same process as the others, and must leave nothing behind for them.
    ours: {
      runner: 'jest-abort/runner',
      testEnvironmentOptions: {abort: {isolate: 'none'}},
      testRegex: 'ours.js',
    },
  };
  const projects = Object.entries(WAYS).map(([displayName, way]) => ({displayName, transform: {}, ...way}));
  const {verdicts} = await project(
    {
      'ours.js': `test('ours', () => require('jest-abort').workerInfo() && undefined); // ${'first '.repeat(200)}`,
      'a.test.js': `test.each(['lock', 'exclusive', 'workerInfo', 'useFixture'])('%s', name =>
  expect((async () => require('jest-abort')[name]('db'))()).rejects.toThrow(
    name + "() works only in tests run by the jest-abort runner. Add preset: 'jest-abort'",
  ));`,
    },
    {config: {preset: undefined, projects}},
  ).jest(['-i']);

  expect(verdicts).toHaveLength(13);
  expect(verdicts.filter(verdict => !verdict.startsWith('passed'))).toEqual([]);
});

test('the types accept right use and refuse wrong use', () => {
  const source = `
import {defineFixture, exclusive, lock, useFixture, workerInfo} from 'jest-abort';
import type {CrashEvent, Fixture, Plugin, WorkerInfo} from 'jest-abort';
import {z} from 'zod';

export const server: Fixture<{port: number; stop(): void}, {port: number}> = defineFixture({
  scope: 'run',
  schema: z.object({port: z.number()}),
  setup: async () => ({port: 1, stop() {}}),
  teardown: made => made.stop(),
});
defineFixture({scope: 'worker', setup: async () => 'db', teardown: name => name.toUpperCase()});
// @ts-expect-error
defineFixture({scope: 'file', setup() {}});
// @ts-expect-error
defineFixture({scope: 'run', setup: () => 1, teardown: made => made.close()});

export const port: Promise<number> = useFixture<{port: number}>('server').then(value => value.port);
// @ts-expect-error
useFixture('server').then(value => value.port);
export const info: WorkerInfo = workerInfo();
lock('db');
exclusive();
// @ts-expect-error
lock();

export const plugin: Plugin = {
  workerCount: ({count}) => count - 1,
  async runStart() {},
  configureWorker: ({id}) => ({env: {DB: String(id)}}),
  workerDown: ({cause}) => void cause?.signal,
  next: ({jobs}) => jobs.find(job => job.file.endsWith('.ts')),
  async crash(event: CrashEvent) {
    event.message += '!';
    if (event.cause.kind === 'oom') return 'retry';
  },
};
// @ts-expect-error
export const wrongAnswer: Plugin = {crash: () => 'ignore'};
// @ts-expect-error
export const wrongKind: Plugin = {crash: ({cause}) => (cause.kind === 'segfault' ? 'skip' : undefined)};
`;
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'node16',
    lib: ['es2022'],
    types: [],
    skipLibCheck: true,
  };
  const app = project({'common.cts': source, 'module.mts': source, 'tsconfig.json': {compilerOptions}});
  const {status, stdout} = spawnSync(process.execPath, [installed('typescript/bin/tsc')], {
    cwd: app.dir,
    encoding: 'utf8',
  });

  expect(stdout).toBe('');
  expect(status).toBe(0);
});
