const fs = require('node:fs');
const {FORMATS, SEGFAULT, crash, file, report, scratch, verdict} = require('./support/build');
const {bytesOf, junitFaults, linesIn, read, recounted, testsIn} = require('./support/read-back');

const {outputs, patch} = scratch();

describe.each(FORMATS)('%s', format => {
  /** Patches twice, checks the totals and that the second time changed nothing, and returns the tests. */
  function patched(files, lines, view = linesIn) {
    const paths = {[format]: outputs(files && report(files))[format]};
    patch(lines, paths);
    const once = bytesOf(paths);
    expect([patch(lines, paths), bytesOf(paths)]).toEqual([{[format]: 0}, once]);
    if (paths.junit) expect(junitFaults(paths.junit)).toEqual([]);
    if (paths.json)
      expect(JSON.parse(read(paths.json))).toMatchObject(recounted(JSON.parse(read(paths.json))));
    return view(format, paths[format]);
  }
  const statuses = (...args) => testsIn(...args).map(({status}) => status);

  test.each([
    ['our', crash],
    ['a foreign', (file, title) => ({file, test: title.replace(' > ', ' ')})],
  ])('%s line fails that test, not one with a longer name or in another file', (_, line) => {
    const files = [
      file('sub/a.test.js', ['m > adds']),
      file('a.test.js', ['m > adds more', 'm > adds', 'adds']),
    ];
    expect(patched(files, [line('a.test.js', 'm > adds')])).toEqual([
      'passed: sub/a.test.js: m adds',
      'passed: a.test.js: m adds more',
      'failed: a.test.js: m adds',
      'passed: a.test.js: adds',
    ]);
  });

  test('a test or file that the report lacks is added', () => {
    const lines = [crash('a.test.js', 'm > add'), crash('b.test.js', 'm > adds')];
    expect(patched([file('a.test.js', ['m > adds'])], lines)).toEqual([
      'passed: a.test.js: m adds',
      'failed: a.test.js: m add',
      'failed: b.test.js: m adds',
    ]);
  });

  test('a missing report is created, even from an empty log', () => {
    expect(patched(undefined, [crash('a.test.js', 'dies')])).toEqual(['failed: a.test.js: dies']);
    expect(patched(undefined, [])).toEqual([]);
  });

  test('a file is known as one whatever its name', () => {
    const files = [file('checks/a.js', ['same']), file('checks/b.js', ['same'])];
    expect(patched(files, [crash('checks/b.js', 'same')], statuses)).toEqual(['passed', 'failed']);
  });

  test('of tests with one title, the one that crashed fails', () => {
    const lines = [crash('a.test.js', 'same', {occurrence: 1})];
    expect(patched([file('a.test.js', ['same', 'same', 'same'])], lines, statuses)).toEqual([
      'passed',
      'failed',
      'passed',
    ]);
  });

  test('of two that crashed, the one not yet shown fails', () => {
    const lines = [0, 1].map(occurrence => crash('a.test.js', 'same', {occurrence}));
    const files = [file('a.test.js', ['same', verdict('same', 'failed', SEGFAULT)])];
    expect(patched(files, lines, statuses)).toEqual(['failed', 'failed']);
  });

  test('a skipped test fails, and a failed one keeps its own message too', () => {
    const files = [
      file('a.test.js', [verdict('off', 'pending')]),
      file('b.test.js', [verdict('bad', 'failed', 'Error: mine')]),
    ];
    expect(patched(files, [crash('a.test.js', 'off'), crash('b.test.js', 'bad')], testsIn)).toMatchObject([
      {status: 'failed', message: expect.stringMatching(/SIGSEGV[^]*last words/)},
      {status: 'failed', message: expect.stringMatching(/SIGSEGV[^]*Error: mine/)},
    ]);
  });

  test('several tries, runs and tools make one failure', () => {
    const lines = [
      {file: 'a.test.js', test: 'm dies'},
      crash('a.test.js', 'm > dies', {runId: 'older', reason: 'Long ago'}),
      crash('a.test.js', 'm > dies', {retried: true}),
      crash('a.test.js', 'm > dies', {attempt: 2}),
    ];
    expect(patched([file('a.test.js', ['other'])], lines, testsIn)).toMatchObject([
      {status: 'passed'},
      {status: 'failed', message: expect.stringMatching(/SIGSEGV[^]*2 of 2 tries/)},
    ]);
  });

  test('nothing is made up about a foreign line', () => {
    const [{message}] = patched([], [{file: 'a.test.js', test: 'dies', reason: 'GPU fault'}], testsIn);
    expect(message).toBe('GPU fault.\n\nThe crash log names it in a.test.js.');
  });

  describe('one file in two projects', () => {
    const files = ['node', 'web'].map(project => file('a.test.js', ['t'], {project}));
    const inProject = project => crash('a.test.js', 't', {project});

    test('fails once for each crash', () => {
      expect(patched(files, ['web', 'node'].map(inProject), statuses)).toEqual(['failed', 'failed']);
    });

    test('fails in the project that crashed', () => {
      // Jest's JSON names no project.
      const expected = format === 'json' ? ['failed', 'passed'] : ['passed', 'failed'];
      expect(patched(files, [inProject('web')], statuses)).toEqual(expected);
    });
  });

  describe('a beforeAll crash', () => {
    const tests = ['one', 'two'].map(title => ({id: title, titlePath: ['db', title], occurrence: 0}));
    const blamed = {kind: 'tests', key: 'hook', tests, entry: ['db', '(crash in beforeAll hook)']};
    const lines = [crash('a.test.js', 'db', {phase: 'beforeAll', test: null, blamed})];

    test('fails the tests under it', () => {
      const files = [file('a.test.js', ['db > one', verdict('db > two', 'pending'), 'other'])];
      expect(patched(files, lines, statuses)).toEqual(['failed', 'failed', 'passed']);
    });

    test('leaves a test that the runner saw finish first', () => {
      const files = [file('a.test.js', ['db > one', verdict('db > two', 'failed', SEGFAULT)])];
      expect(patched(files, lines, statuses)).toEqual(['passed', 'failed']);
    });
  });

  test('a crash outside any test is an extra entry', () => {
    const blamed = {kind: 'entry', key: 'load', tests: [], entry: ['(crash while loading the file)']};
    const lines = [
      crash('a.test.js', [], {phase: 'load', test: null, blamed}),
      {file: 'b.test.js', test: null},
    ];
    expect(patched([file('a.test.js', ['fine'])], lines)).toEqual([
      'passed: a.test.js: fine',
      'failed: a.test.js: (crash while loading the file)',
      'failed: b.test.js: (crash in an unknown test)',
    ]);
  });

  test("a crash that passed under flaky: 'pass' stays passed, and one that recurred does not", () => {
    const first = {mayPass: true, retried: true};
    const lines = [
      crash('a.test.js', 'once', first),
      crash('a.test.js', 'twice', first),
      crash('a.test.js', 'twice', {attempt: 2}),
    ];
    expect(patched([file('a.test.js', ['once', 'twice'])], lines, statuses)).toEqual(['passed', 'failed']);
  });

  test('a report with nothing to add is not written', () => {
    const path = outputs(report([file('a.test.js', [verdict('dies', 'failed', SEGFAULT)])]))[format];
    const {ino} = fs.statSync(path);
    expect(patch([crash('a.test.js', 'dies')], {[format]: path})).toEqual({[format]: 0});
    expect(fs.statSync(path).ino).toBe(ino);
  });

  test('one that cannot be understood is left untouched, and the others are patched', () => {
    const paths = outputs(report([file('a.test.js', ['dies'])]));
    fs.writeFileSync(paths[format], '<html>404</html>');
    expect(() => patch([crash('a.test.js', 'dies')], paths)).toThrow(
      `${paths[format]} was left untouched, because`,
    );
    expect(read(paths[format])).toBe('<html>404</html>');
    for (const other of FORMATS.filter(name => name !== format))
      expect(statuses(other, paths[other])).toEqual(['failed']);
  });
});
