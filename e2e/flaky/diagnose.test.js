const {start} = require('../support/process');
const {installed, node, project} = require('../support/project');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
/** Fails on every fifth call, across processes. */
const EVERY_FIFTH = `const fs = require('fs'); fs.appendFileSync(__dirname + '/count', 'x');
  if (fs.statSync(__dirname + '/count').size % 5 === 1) throw new Error('late by ' + Date.now());`;

async function afterRun(files, abort) {
  const made = project(files, {config, abort});
  await made.jest(['-i']);
  return made;
}

function reproduce(made, stdout) {
  const command = /To reproduce: npx (.*)/.exec(stdout)[1];
  const local = command
    .replace(/^jest-abort/, installed('jest-abort/packages/cli/dist/bin.js'))
    .replace(/^jest /, `${installed('jest/bin/jest.js')} `);
  return start('sh', ['-c', `"${node}" ${local}`], {cwd: made.dir, env: {JEST_ABORT_DIR: 'elsewhere'}}).done;
}

describe('a run with ordinary failures', () => {
  let made;
  beforeAll(async () => {
    made = await afterRun({
      'a.test.js': `test('harmless', () => {}); test('seeds an admin', () => { require('os').users = 1; });`,
      'b.test.js': `let list = []; test('other', () => {}); test('pushes', () => { list.push(1); });
test('is empty', () => expect(list).toEqual([]));`,
      'c.test.js': `test('adds', () => expect(1 + 1).toBe(3));`,
      'd.test.js': `test('sorts by time', () => { ${EVERY_FIFTH} });`,
      'e.test.js': `test('needs a table', () => expect(require('os').table).toBe(true));`,
      'f.test.js': `test('makes the table', () => { require('os').table = true; });`,
      'z.test.js': `test('no users', () => expect(require('os').users ?? 0).toBe(0));`,
    });
  });

  test('one run alone says nothing of order', async () => {
    const {stdout} = await made.cli(['diagnose', 'z.test.js', '--max-runs', '1']);

    expect(stdout).toContain('Order was not tested.');
    expect(stdout).not.toContain('did not fail after');
  });

  test.each([
    [
      ['z.test.js'],
      '"no users" in z.test.js passes alone (3 of 3). It fails (3 of 3) after "seeds an admin" in a.test.js.',
      'no users',
    ],
    [
      ['-t', 'EMPTY'],
      '"is empty" in b.test.js passes alone (3 of 3). It fails (3 of 3) after "pushes" in b.test.js.',
      'is empty',
    ],
    [['c.test'], '"adds" in c.test.js fails alone, every time.', 'adds'],
    [
      ['e.test.js'],
      '"needs a table" in e.test.js fails alone (3 of 3). It passes only after "makes the table" in f.test.js.',
      'needs a table',
    ],
  ])('diagnose %j says: %s', async (args, sentence, name) => {
    const {stdout, stderr} = await made.cli(['diagnose', ...args]);
    const again = await reproduce(made, stdout);

    expect(stdout.match(/^● .*/gm)).toEqual([`● ${sentence}`]);
    expect(stderr).toMatch(/failure 1 of 1[^]*run 1 of at most 40, alone/);
    expect([again.status, again.stderr.includes(`● ${name}`)]).toEqual([1, true]);
  });

  test('a test that fails by chance gets its rate, and no culprit', async () => {
    const {stdout} = await made.cli(['diagnose', 'd.test.js']);

    expect(stdout).toMatch(
      /"sorts by time" in d\.test\.js fails alone, \d times in 20\. Order is not the cause\.\n.*--repeat/,
    );
  });

  test('--max-runs holds, and --json says so', async () => {
    const {failures} = JSON.parse(
      (await made.cli(['diagnose', 'z.test.js', '--max-runs', '2', '--json'])).stdout,
    );

    expect(failures).toMatchObject([{test: 'no users', runs: 2, complete: false}]);
  });

  test('a choice that matches no failure, or is no pattern, is said', async () => {
    expect((await made.cli(['diagnose', 'a.test.js'])).stdout).toContain(
      'no failed or flaky test that matches',
    );
    expect(await made.cli(['diagnose', '-t', '('])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('regular expression'),
    });
  });
});

test('another error is not the same failure', async () => {
  const made = await afterRun({
    'a.test.js': "test('pollutes', () => { require('os').state = 'dirty'; });",
    'b.test.js': "test('victim', () => { throw new Error(require('os').state ?? 'no state'); });",
  });

  expect((await made.cli(['diagnose'])).stdout).toContain(
    'ends in another way alone (3 of 3). It fails (3 of 3) after "pollutes"',
  );
});

test('it takes a flaky test, and a file that failed to load', async () => {
  const made = await afterRun(
    {
      'a.test.js': "test('pollutes', () => { require('os').dirty = true; });",
      'b.test.js': "test('victim', () => expect(require('os').dirty).toBe(undefined));",
      'c.test.js': "throw new Error('broken');",
    },
    {retryFailed: 1},
  );

  expect((await made.cli(['diagnose'])).stdout.match(/^● .*/gm)).toEqual([
    '● c.test.js fails alone, every time.',
    '● "victim" in b.test.js passes alone (3 of 3). It fails (3 of 3) after "pollutes" in a.test.js.',
  ]);
});

test('--repeat gives the rate after a green run, and proves a fix', async () => {
  const made = await afterRun({
    count: 'x',
    'a.test.js': `test('steady', () => {});\ntest('sorts', () => { ${EVERY_FIFTH} });`,
  });

  expect(await made.cli(['diagnose', '--repeat', '5'])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /"sorts" in a\.test\.js failed 1 time in 5\.\n.*late by.*\n● "steady" .* \(5 of 5\)/,
    ),
  });
  made.write({'a.test.js': "\ntest('sorts', () => {});"});
  expect(await made.cli(['diagnose', '--repeat', '3', '-t', 'sorts'])).toMatchObject({
    status: 0,
    stdout: '● "sorts" in a.test.js passed every time (3 of 3).\n\n',
  });
  expect((await made.cli(['diagnose', '--repeat', '3', '-t', 'nothing'])).status).toBe(2);
});

test.each([
  [
    'a test that others ran before',
    "test('fills', () => {});\ntest('is empty', () => expect(1).toBe(0));",
    true,
  ],
  ['the only test', "test('is empty', () => expect(1).toBe(0));", false],
  ['a file that does not load', 'throw new Error();', false],
])('the last line offers diagnose where it can help: %s', async (_, source, isOffered) => {
  const {stderr} = await project({'a.test.js': source}, {config}).startJest().done;

  expect(stderr.includes("To find out why: npx jest-abort diagnose a.test.js -t '^is empty$'\n")).toBe(
    isOffered,
  );
});
