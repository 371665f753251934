// The recorder by itself, fed circus's events in a tight loop and writing real files.
const assert = require('node:assert');
const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const {SnapshotState} = require('jest-snapshot');
const {WHOLE_FILE} = require('#core/protocol');
const {blankVerdict} = require('#core/verdicts');
const {JobLog, RecordWriter, Session} = require('#environment');

/** Microseconds a test. */
module.exports = function recorderLoop(count) {
  const dir = fs.mkdtempSync(join(tmpdir(), 'abort-bench-'));
  const [marker, journal] = [fs.openSync(join(dir, 'marker'), 'w'), fs.openSync(join(dir, 'journal'), 'a')];
  const session = new Session(
    new JobLog(new RecordWriter({marker, journal}, console.error), {runId: 'run', workerId: 1}),
    'parallel-worker',
    message => assert.notEqual(message.type, 'jest-changed', message.missing?.join()),
  );
  const recorder = session.begin({
    id: 'job',
    testPath: __filename,
    file: 'a.test.js',
    project: '',
    plan: WHOLE_FILE,
    isOnlyJob: true,
  });
  const node = {name: '', mode: undefined, parent: undefined, fn() {}, timeout: undefined};
  const root = {...node, type: 'describeBlock', children: [], hooks: []};
  root.hooks.push({...node, type: 'beforeEach', parent: root});
  const state = {
    rootDescribeBlock: root,
    currentDescribeBlock: root,
    unhandledErrors: [],
    testTimeout: 5000,
    hasFocusedTests: false,
    maxConcurrency: 5,
    testNamePattern: null,
  };
  const environment = {global: {}, handleTestEvent: event => recorder.handle(event, state)};
  const send = environment.handleTestEvent;
  const tests = Array.from({length: count}, (_, index) => ({
    ...node,
    type: 'test',
    name: `case ${index}`,
    parent: root,
    errors: [],
    concurrent: false,
    failing: false,
    invocations: 1,
  }));
  const verdicts = tests.map(({name}) => blankVerdict([name], 'passed'));
  recorder.wrapped = true;
  recorder.attach({environment, config: {testEnvironmentOptions: {}}, testPath: __filename});

  const snapshotState = new SnapshotState(join(dir, 'a.snap'), {updateSnapshot: 'new'});
  send({name: 'setup', runtimeGlobals: {expect: {getState: () => ({snapshotState})}}});

  const began = performance.now();
  for (const test of tests) {
    root.children.push(test);
    send({name: 'add_test'});
  }
  send({name: 'run_start'});
  tests.forEach((test, index) => {
    for (const name of ['test_start', 'test_started']) send({name, test});
    recorder.reported('start', verdicts[index]);
    send({name: 'hook_start', hook: root.hooks[0]});
    for (const name of ['hook_success', 'test_fn_start', 'test_fn_success', 'test_done']) send({name, test});
    recorder.reported('result', verdicts[index]);
  });
  const ms = performance.now() - began;

  const results = fs.readFileSync(join(dir, 'journal'), 'utf8').match(/^\{"type":"result"/gm)?.length;
  [marker, journal].forEach(fd => fs.closeSync(fd));
  fs.rmSync(dir, {recursive: true});
  if (results !== count) throw new Error(`${results} of ${count} results were recorded.`);
  return (1000 * ms) / count;
};
