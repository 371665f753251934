const {readdirSync} = require('node:fs');
const {project, SEGFAULT, log} = require('../support/project');

const subclass = (base, handOn) => `module.exports = class extends ${base} {
  async handleTestEvent(event, state) {
    ${handOn}
    if (event.name === 'test_done') ${log('event.test.name')}
  }
};`;
const environments = {
  'subclass.js': subclass("require('jest-abort/environment')", 'await super.handleTestEvent(event, state);'),
  'foreign.js': subclass("require('jest-environment-node').TestEnvironment", ''),
};
const three = middle => `test('first', () => { console.log('once'); });
  test('middle', () => { ${middle} });
  test('last', () => {});`;
const configured = (files, config) =>
  project(
    {...environments, ...files},
    {config: {preset: undefined, transform: {}, verbose: false, ...config}},
  );

function stored(app, suffix) {
  const folder = app.runFolder();
  return readdirSync(app.path(folder))
    .filter(name => name.endsWith(suffix))
    .flatMap(name => app.lines(`${folder}/${name}`).map(line => JSON.parse(line)));
}
const journal = app =>
  stored(app, '.journal.jsonl').map(({type, verdict, entry}) =>
    [type, verdict?.status, verdict?.title ?? entry?.message].filter(Boolean).join(' '),
  );
const ofType = (app, ...types) => journal(app).filter(line => types.includes(line.split(' ')[0]));

const CIRCUS = {testRunner: 'jest-abort/circus'};
const ENVIRONMENT = {testEnvironment: 'jest-abort/environment'};

describe('without the runner', () => {
  test.each([
    ['the environment', ENVIRONMENT, []],
    ['a subclass of it', {testEnvironment: './subclass.js'}, ['first']],
    ['the circus wrapper on another environment', {...CIRCUS, testEnvironment: './foreign.js'}, ['first']],
    ['both', {...CIRCUS, testEnvironment: './subclass.js'}, ['first']],
  ])('%s leaves marker and journal, each event once', async (_, config, ownEvents) => {
    const app = configured({'a.test.js': three(SEGFAULT)}, config);
    const run = await app.jest();

    expect(run.signal).toBe('SIGSEGV');
    expect(stored(app, '.marker.json')).toMatchObject([
      {status: 'running', file: 'a.test.js', test: 'middle', phase: 'test'},
    ]);
    expect(journal(app)).toEqual(['worker', 'job', 'tests', 'console once', 'result passed first']);
    expect(app.lines('log')).toEqual(ownEvents);
  });

  test.each([
    ['the environment', ENVIRONMENT, '--maxWorkers=2'],
    ['the circus wrapper', CIRCUS, '--runInBand'],
  ])('%s records failures and broken files, and leaves no marker', async (_, config, flag) => {
    const app = configured(
      {'a.test.js': three('expect(1).toBe(2);'), 'b.test.js': "throw new Error('broken');"},
      config,
    );
    const run = await app.jest([flag]);

    expect(run.verdicts).toEqual(['passed: first', 'failed: middle', 'passed: last']);
    expect(ofType(app, 'result')).toEqual([
      'result passed first',
      'result failed middle',
      'result passed last',
    ]);
    expect(stored(app, '.journal.jsonl').filter(({type, error}) => type === 'end' && error)).toHaveLength(1);
    expect(stored(app, '.marker.json')).toEqual([]);
    expect(run.stderr).not.toContain('jest-abort:');
  });
});

test.each([
  ['alone, with another environment', {testEnvironment: './foreign.js'}],
  ['with the subclass and the circus wrapper', {...CIRCUS, testEnvironment: './subclass.js'}],
])('the runner %s recovers, and each event is recorded once', async (_, config) => {
  const app = configured({'a.test.js': three(SEGFAULT)}, {runner: 'jest-abort/runner', ...config});
  const run = await app.jest([], {env: {JEST_ABORT_RETRIES: '0'}});

  expect(run.verdicts).toEqual(['passed: first', 'failed: middle', 'passed: last']);
  expect(ofType(app, 'console', 'result').sort()).toEqual([
    'console once',
    'result failed middle',
    'result passed first',
    'result passed last',
  ]);
  expect(app.lines('log')).toEqual(['first', 'middle', 'last']);
  expect(readdirSync(app.path('node_modules/.cache/jest-abort'))).toHaveLength(1);
});
