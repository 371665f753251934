// A failure that JSON cannot carry must not cost a file its results.
const {readdirSync, statSync} = require('node:fs');
const {join} = require('node:path');
const {project, SEGFAULT} = require('../support/project');

const FAILURES = {
  bigint: ['expect(1n).toBe(2n);', 'Expected: 2n'],
  cycle: ['const loop = {}; loop.self = loop; expect(loop).toEqual({});', '[Circular]'],
  'bigint field': ["throw Object.assign(new Error('with an id'), {id: 1n});", 'with an id'],
  'own cause': [
    "const error = new Error('caused itself'); error.cause = {error}; throw error;",
    'caused itself',
  ],
  'throwing toJSON': ["expect({toJSON() { throw new Error('no'); }}).toBe(1);", 'Expected: 1'],
  'shared parts': [
    'let n = {}; for (let i = 0; i < 40; i++) n = {l: n, r: n}; expect(n).toBe(null);',
    'Expected: null',
  ],
  'huge field': [
    "throw Object.assign(new Error('with a body', {cause: new Error('why')}), {body: Buffer.alloc(8e6)});",
    'with a body',
  ],
  'bare bigint': ['throw 5n;', 'thrown: 5n'],
  'symbol and function': ['expect(Symbol("s")).toBe(() => {});', 'Symbol(s)'],
};
const names = Object.keys(FAILURES);
const failures = names.map(name => `test('${name}', () => { ${FAILURES[name][0]} });`).join('\n');
const failed = names.map(name => `failed: ${name}`);

const FILES = {
  'plain.test.js': `${failures}\ntest('passes', () => {});`,
  'crash.test.js': `${failures}\ntest('crashes', () => { ${SEGFAULT} });\n${failures}\ntest('passes', () => {});`,
  'load.test.js': `const error = new Error('while loading'); throw Object.assign(error, {code: 1n, error});`,
};

describe.each([['--runInBand'], ['--maxWorkers=2']])('with %s', flag => {
  let dir, run;
  const inFile = name => run.tests.filter(({file}) => file === name);
  const verdicts = name => inFile(name).map(({status, title}) => `${status}: ${title}`);
  beforeAll(async () => {
    dir = project(FILES, {abort: {crashRetries: 0}, config: {transform: {}}});
    run = await dir.jest([flag]);
  });

  test('every test keeps its verdict, with or without a crash', () => {
    expect(verdicts('plain.test.js')).toEqual([...failed, 'passed: passes']);
    expect(verdicts('crash.test.js')).toEqual([...failed, 'failed: crashes', ...failed, 'passed: passes']);
  });

  test.each(names)('%s keeps its message', name => {
    const messages = run.tests.filter(({title}) => title === name).map(test => test.failureMessages[0]);
    expect(messages).toEqual(Array(3).fill(expect.stringContaining(FAILURES[name][1])));
  });

  test('a cause is printed each time', () => {
    expect(run.stderr.split('Summary of all')[0].match(/Cause:\s+why/g)).toHaveLength(3);
  });

  test("the run's folder stays small", () => {
    const folder = dir.path(dir.runFolder());
    const bytes = readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
    expect(bytes).toBeLessThan(3e6);
  });

  test('a file that throws one while loading keeps its message', () => {
    const {message} = run.json.testResults.find(({name}) => name.endsWith('load.test.js'));
    expect(message).toMatch(/Test suite failed to run\s+while loading/);
  });
});
