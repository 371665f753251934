const {Project, project, SEGFAULT, once} = require('../support/project');

const crashing = name =>
  `test('${name} crashes', () => { ${SEGFAULT} });\ntest('${name} survives', () => {});`;
const verdictsOf = (...names) =>
  names.flatMap(name => [`failed: ${name} crashes`, `passed: ${name} survives`]);
const exporting = config => `module.exports = ${JSON.stringify({transform: {}, ...config})};`;
const USE = "const {withAbort} = require('jest-abort/config');";

describe('withAbort in the root config', () => {
  let root, run;
  beforeAll(async () => {
    root = project({
      'jest.config.js': `${USE}
        const shared = {rootDir: 'shared', transform: {}};
        module.exports = withAbort({
          projects: [
            '<rootDir>/packages/*',
            '<rootDir>/tools/jest.unit.js',
            {...shared, displayName: 'fragile', globals: {fragile: true}},
            {...shared, displayName: 'sturdy', globals: {fragile: false}},
          ],
        }, {crashRetries: 0, crashLog: 'crashes.jsonl'});`,
      'packages/README.md': 'Not a project.',
      'packages/manifest/package.json': {name: 'manifest', jest: {transform: {}}},
      'packages/manifest/a.test.js': crashing('manifest'),
      'packages/own/jest.config.js': exporting({
        testEnvironmentOptions: {abort: {crashRetries: 1, flakyCrashes: 'pass'}},
      }),
      'packages/own/a.test.js': `test('own crashes once', () => { ${once(SEGFAULT)} });`,
      'tools/jest.unit.js': exporting({displayName: 'tools'}),
      'tools/a.test.js': crashing('tools'),
      'shared/a.test.js': `test('shared', () => { if (fragile) { ${SEGFAULT} } });
        test('fragile is ' + fragile, () => {});`,
    });
    run = await root.jest(['--maxWorkers=2']);
  });
  const verdictsIn = folder =>
    run.tests.filter(({file}) => file.startsWith(folder)).map(({status, title}) => `${status}: ${title}`);

  test('protects projects given as a glob or as a path', () => {
    expect(verdictsIn('packages/manifest')).toEqual(verdictsOf('manifest'));
    expect(verdictsIn('tools')).toEqual(verdictsOf('tools'));
    expect(run.stderr).not.toContain('not protected');
    expect(run.status).toBe(1);
  });

  test("a project's own options win, and reach no other project", () => {
    expect(verdictsIn('packages/own')).toEqual(['passed: own crashes once']);
    expect(run.message('manifest crashes')).toContain('It was not tried again.');
  });

  test('a file in two inline projects fails only in the one where it crashed', () => {
    const results = run.json.testResults
      .filter(({name}) => name === root.path('shared/a.test.js'))
      .map(({assertionResults: [shared, which]}) => `${which.title}: ${shared.status}, ${which.status}`);

    expect(results.sort()).toEqual(['fragile is false: passed, passed', 'fragile is true: failed, passed']);
    expect(run.message('fragile is true')).toBe('');
    expect(run.stderr).toMatch(/Run just this: .*--selectProjects[= ]fragile/);
  });

  test('one crash log names the project of each crash, with paths from the root', () => {
    const crashes = root.crashes('crashes.jsonl').map(crash => `${crash.project} ${crash.file}`);

    expect(crashes.sort()).toEqual([
      'fragile shared/a.test.js',
      'packages/manifest packages/manifest/a.test.js',
      'packages/own packages/own/a.test.js',
      'tools tools/a.test.js',
    ]);
  });
});

test('an Nx-style root jest.preset.js protects each project that points at it', async () => {
  const root = project({
    'jest.config.js': `module.exports = async () => ({
      projects: ['<rootDir>/apps/web/jest.config.js', '<rootDir>/libs/native/jest.config.js'],
    });`,
    'jest.preset.js': `${USE}
      module.exports = withAbort({testEnvironment: 'jsdom', transform: {}}, {crashRetries: 0});`,
    'apps/web/jest.config.js': exporting({preset: '../../jest.preset.js'}),
    'apps/web/a.test.js': `document.title;\n${crashing('web')}`,
    'libs/native/jest.config.js': exporting({preset: '../../jest.preset.js', testEnvironment: 'node'}),
    'libs/native/a.test.js': crashing('native'),
  });
  const run = await root.jest();

  expect(run.verdicts).toEqual(verdictsOf('web', 'native'));
  expect(run.message('web crashes')).toContain('It was not tried again.');
});

test('packages that each run their own Jest at once share one crash log and one state folder', async () => {
  const names = ['a', 'b', 'c'];
  // No package crashes until all are running.
  const meet = name => `beforeAll(async () => {
    const fs = require('fs');
    fs.writeFileSync('../${name}.ready', '');
    while (!${JSON.stringify(names)}.every(name => fs.existsSync('../' + name + '.ready')))
      await new Promise(resolve => setTimeout(resolve, 5));
  }, 170000);`;
  const root = project({
    'jest.preset.js': "module.exports = require('jest-abort/jest-preset');",
    ...Object.fromEntries(
      names.flatMap(name => [
        [`${name}/jest.config.js`, exporting({preset: '../jest.preset.js'})],
        [`${name}/index.test.js`, `${meet(name)}\n${crashing(name)}`],
      ]),
    ),
  });
  const env = {
    JEST_ABORT_CRASH_LOG: root.path('logs/crashes.jsonl'),
    JEST_ABORT_DIR: root.path('state'),
    JEST_ABORT_RETRIES: '0',
  };
  const runs = await Promise.all(names.map(name => new Project(root.path(name)).jest([], {env})));
  const crashes = root.crashes('logs/crashes.jsonl');

  expect(runs.flatMap(run => run.verdicts)).toEqual(verdictsOf(...names));
  expect(crashes.map(crash => crash.test).sort()).toEqual(['a crashes', 'b crashes', 'c crashes']);
  expect(new Set(crashes.map(crash => crash.runId)).size).toBe(3);
});

test('without the runner, a file that failed to load in one project is recorded afresh in the next', async () => {
  const shared = {transform: {}, testEnvironmentOptions: {abort: {markerFile: 'marker.json'}}};
  const projects = [
    {
      ...shared,
      displayName: 'broken',
      testEnvironment: 'jest-abort/environment',
      setupFiles: ['./throws.js'],
    },
    {...shared, displayName: 'sound', testRunner: 'jest-abort/circus'},
  ];
  const root = project(
    {'throws.js': "throw new Error('broken setup');", 'a.test.js': `test('dies', () => { ${SEGFAULT} });`},
    {config: {preset: undefined, projects, testSequencer: './in-order.js'}},
  ).write({
    'in-order.js': `module.exports = class extends require('@jest/test-sequencer').default {
      sort = tests => tests;
    };`,
  });
  const run = await root.jest(['--runInBand']);

  expect(run.signal).toBe('SIGSEGV');
  expect(run.stderr).toContain('broken setup');
  expect(JSON.parse(root.read('marker.json'))).toMatchObject({project: 'sound', test: 'dies'});
});

test('a preset beside projects names each one that it does not reach', async () => {
  const member = (displayName, more) => ({displayName, transform: {}, ...more});
  const projects = [member('guarded', {preset: 'jest-abort'}), member('bare')];
  const run = await project({'a.test.js': "test('passes', () => {});"}, {config: {projects}}).jest(['-i']);

  expect(run.status).toBe(0);
  expect(run.stderr).toContain('these projects are not protected: bare. A preset beside');
  expect(run.stderr).not.toContain('Validation');
});
