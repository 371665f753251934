// What has to hold in every install of the workspace.
const {start} = require('../../support/process');
const {devBinary} = require('./tools');

function coveredFunctions({json}, root) {
  const {f} = json.coverageMap[root.path('packages/native/math.js')];
  return Object.values(f).map(count => count > 0);
}

/** `jest` is how the installed version starts, as in '29.4.'. */
function survivesCrashes(getRoot, {jest, nodes}) {
  for (const node of nodes)
    describe(`on Node ${node}`, () => {
      let root, run;
      beforeAll(async () => {
        root = getRoot();
        run = await root.jest(
          [
            '--maxWorkers=2',
            '--reporters=default',
            '--reporters=jest-abort/reporter',
            '--coverage',
            '--coverageReporters=none',
          ],
          {node},
        );
      });

      test('the tests run on the versions that were asked for', () => {
        expect(run.output).toMatch(new RegExp(`Node v${node}\\.[\\d.]+, Jest ${jest}`));
      });

      test('every test gets its own verdict', () => {
        expect(run.verdicts).toEqual([
          'passed: first',
          'failed: middle',
          'passed: last',
          'passed: versions',
          'failed: BigInt',
          'failed: cycle',
          'failed: exits',
          'failed: block under the hook',
          'failed: fills the heap',
          'passed: survivor',
        ]);
        expect(run.status).toBe(1);
      });

      test('each failure gives its cause', () => {
        expect(run.message('middle')).toMatch(/SIGSEGV[^]*crash\.test\.js:3\b[^]*last words/);
        expect(run.message('exits')).toContain('process.exit(0)');
        expect(run.message('block under the hook')).toMatch(/SIGABRT[^]*beforeAll/);
        expect(run.message('fills the heap')).toMatch(/^.*(?:heap|memory)/);
        expect(run.message('BigInt')).toMatch(/Expected: 2n\nReceived: 1n/);
        expect(run.message('cycle')).toContain('[Circular]');
      });

      test('output, snapshots and coverage from both sides of a crash are kept', () => {
        expect(run.output).toContain('from first');
        expect(root.read('packages/native/__snapshots__/crash.test.js.snap')).toContain('[`first 1`] = `1`');
        expect(root.read('packages/native/crash.test.js')).toContain('toMatchInlineSnapshot(`2`)');
        expect(coveredFunctions(run, root)).toEqual([true, true, false]);
      });
    });
}

/** These load Jest's packages by other routes, which a strict package manager could refuse. */
function worksEveryWayIn(getRoot, {node}) {
  test('the preset works from inside a package, with V8 coverage', async () => {
    const args = ['crash.test', '--coverage', '--coverageProvider=v8', '--coverageReporters=none'];
    const run = await getRoot().jest(args, {node, cwd: 'packages/native'});

    expect(run.verdicts).toEqual(['passed: first', 'failed: middle', 'passed: last']);
    expect(coveredFunctions(run, getRoot())).toEqual([true, true, false]);
  });

  test('the command line starts', async () => {
    const {status, stdout} = await getRoot().exec(['jest-abort', '--help'], {node});

    expect({status, stdout}).toEqual({status: 0, stdout: expect.stringContaining('diagnose')});
  });

  test('scheduling, fixtures, a plugin, the sequencer, a hang and the reports work together', async () => {
    const abort = {
      dir: 'all-state',
      hangTimeout: 500,
      schedule: [{files: '**/hangs.js', lock: 'one'}],
      fixtures: {answer: './all/answer.cjs'},
      plugin: './all/plugin.cjs',
    };
    const config = {
      preset: 'jest-abort',
      testSequencer: 'jest-abort/sequencer',
      testEnvironmentOptions: {abort},
      testMatch: ['<rootDir>/all/*.js'],
    };
    const root = getRoot().write({
      'all/answer.cjs':
        "module.exports = require('jest-abort').defineFixture({scope: 'run', setup: () => 42});",
      'all/plugin.cjs': "exports.crash = event => { event.message += ' Edited.'; };",
      'all/hangs.js': "test('hangs', function spin() { for (;;); }, 100);",
      'all/split.js': `/** @abort-split test */
        test.each([1, 2])('asks %i', async () => expect(await require('jest-abort').useFixture('answer')).toBe(42));`,
    });
    const run = await root.jest([`--config=${JSON.stringify(config)}`, '--maxWorkers=2', '--shard=1/1'], {
      node,
    });
    await root.exec(['jest-abort', 'report', 'all-state', '--junit', 'all.xml', '--csv', 'all.csv'], {node});

    expect(run.verdicts).toEqual(['failed: hangs', 'passed: asks 1', 'passed: asks 2']);
    expect(run.message('hangs')).toMatch(/hung.* Edited\.[^]*stuck at:\n.*spin/);
    expect(root.read('all.xml')).toContain('tests="3" failures="1"');
    expect(root.read('all.csv')).toContain('hangs,failed');
  });

  test('the environment and the circus wrapper record in stock workers', async () => {
    const readsMarker = name => `test('${name}', () => {
      const fs = require('fs');
      const texts = fs.readdirSync('state', {recursive: true, withFileTypes: true})
        .filter(entry => entry.isFile())
        .map(entry => { try { return fs.readFileSync(entry.parentPath + '/' + entry.name, 'utf8'); } catch { return ''; } });
      expect(texts).toContainEqual(expect.stringMatching(/^(?=.*"status":"running")(?=.*"test":"${name}")/));
    });`;
    const config = {
      testEnvironment: 'jest-abort/environment',
      testRunner: 'jest-abort/circus',
      testEnvironmentOptions: {abort: {dir: 'state'}},
      testMatch: ['<rootDir>/alone/*.js'],
      transform: {},
    };
    const root = getRoot().write({'alone/a.js': readsMarker('a'), 'alone/b.js': readsMarker('b')});
    const run = await root.jest([`--config=${JSON.stringify(config)}`, '--maxWorkers=2'], {node});

    expect(run.verdicts).toEqual(['passed: a', 'passed: b']);
  });
}

function hasWorkingTypes(getRoot) {
  const source = `import type {Config} from 'jest';
    import {withAbort} from 'jest-abort/config';
    import Environment, {TestEnvironment} from 'jest-abort/environment';

    export const config: Config = withAbort({bail: 1}, {crashRetries: 2});
    // @ts-expect-error
    withAbort({}, {resume: 'never'});

    export class Named extends TestEnvironment {
      override async setup(): Promise<void> {
        this.global.ready = true;
        // @ts-expect-error
        this.noSuchMember;
      }
    }
    export const environment: typeof Environment = TestEnvironment;`;

  test('a config and a subclass type-check, from CommonJS and from ES modules', async () => {
    const compilerOptions = {
      strict: true,
      module: 'node16',
      noEmit: true,
      skipLibCheck: true,
      types: ['node'],
    };
    const root = getRoot().write({
      'typed/tsconfig.json': {compilerOptions},
      'typed/a.cts': source,
      'typed/b.mts': source,
    });

    expect(await start(devBinary('tsc'), [], {cwd: root.path('typed')}).done).toMatchObject({
      status: 0,
      output: '',
    });
  });
}

module.exports = {hasWorkingTypes, survivesCrashes, worksEveryWayIn};
