const {project, SEGFAULT, once} = require('../support/project');

const REAL_PROCESS = "require('vm').runInThisContext('process')";
const sequencer = `module.exports = class extends require('@jest/test-sequencer').default {
  sort(tests) { return tests.sort((a, b) => a.path.localeCompare(b.path)); }
};`;

let app, run;
const verdictsOf = name =>
  run.tests.filter(test => test.file === `${name}.test.js`).map(test => `${test.status}: ${test.fullName}`);
const messageOf = name =>
  run.tests.find(test => test.file === `${name}.test.js` && test.status === 'failed').failureMessages[0];

beforeAll(async () => {
  app = project(
    {
      'sequencer.js': sequencer,
      'preload.js': once(SEGFAULT, 'started'),
      'a-startup.test.js': "test('runs', () => {});",
      'b-load.test.js': `${once(SEGFAULT, 'loaded')} test('runs', () => {});`,
      // Dies on hearing of the next file, before it can take it.
      'c-leaves-a-trap.test.js': `const {segfault} = require('faults');
        test('runs', () => { require('string_decoder').StringDecoder.prototype.write = segfault; });`,
      'd-next.test.js': "test('runs', () => {});",
      'e-at-exit.test.js': `const {abort} = require('faults');
        test('runs', () => { ${REAL_PROCESS}.on('exit', abort); });`,
    },
    {
      abort: {execArgv: ['--require', './preload.js']},
      config: {transform: {}, testSequencer: './sequencer.js'},
    },
  );
  run = await app.jest(['--runInBand']);
}, 600_000);

test('a worker that dies once while starting blames no test, and the file still runs', () => {
  expect(verdictsOf('a-startup')).toEqual(['passed: runs', 'failed: (crash while the worker started)']);
  expect(messageOf('a-startup')).toContain('It did not crash again in a fresh worker');
});

test('a file hit once while loading still gets its tests run', () => {
  expect(verdictsOf('b-load')).toEqual(['passed: runs', 'failed: (crash while loading the file)']);
  expect(messageOf('b-load')).toContain('Files that worker ran before:\n  | a-startup.test.js');
});

test('a death between files goes to the file that ran last, and the next is not lost', () => {
  expect(verdictsOf('c-leaves-a-trap')).toEqual(['passed: runs', 'failed: (crash after the file finished)']);
  expect(verdictsOf('d-next')).toEqual(['passed: runs']);
});

test('a death at exit goes to the file that ran last', () => {
  expect(verdictsOf('e-at-exit')).toEqual(['passed: runs', 'failed: (crash after the file finished)']);
  expect(messageOf('e-at-exit')).toContain('SIGABRT');
});

test('each is one line of the crash log, with no test', () => {
  expect(app.crashes().map(({file, phase, test}) => [file, phase, test])).toEqual([
    ['a-startup.test.js', 'startup', null],
    ['b-load.test.js', 'load', null],
    ['c-leaves-a-trap.test.js', 'idle', null],
    ['e-at-exit.test.js', 'idle', null],
  ]);
  expect(run.status).toBe(1);
});
