const fs = require('node:fs');
const {project} = require('../support/project');
const {IN_ORDER} = require('../support/stored');

/** `FAIL` names the tests that fail. `retried` passes at its second try. */
const SUITE = `const failing = (process.env.FAIL ?? '').split(',');
for (const name of ['steady', 'wobbles', 'retried', 'broken'])
  test(name, () => {
    console.log('secret output');
    if (failing.includes(name) && (name !== 'retried' || tries++ === 0)) throw new Error(name + ' went wrong\\nmore');
  });
jest.retryTimes(1);
let tries = 0;`;

let made;
const report = (...args) =>
  made.cli(['report', '--history', 'history.jsonl', ...args], {
    env: {GITHUB_STEP_SUMMARY: made.path('summary.md')},
  });
const flaky = async (...args) => made.cli(['flaky', '--history', 'history.jsonl', ...args]);
async function build(FAIL, {commit, env, args = []} = {}) {
  if (commit) made.write({'version.txt': commit}).git('add', '.').git('commit', '-m', commit);
  await made.jest(args, {env: {FAIL, ...env}});
  return report('--html', 'report.html');
}

beforeAll(async () => {
  made = project(
    {
      'a.test.js': SUITE,
      'b.test.js': "test('other', () => {});",
      '.gitignore': 'node_modules\nhistory*\nreport.*\nsummary.md',
    },
    {config: IN_ORDER},
  )
    .commit()
    .git('branch', '-M', 'main');
  await build('');
  await build('wobbles');
  await build('retried,broken', {commit: 'breaks'});
  await build('wobbles', {commit: 'fixes'});
  await build('', {args: ['-t', 'steady|wobbles']});
  await build('steady', {commit: 'breaks main'});
});

test('flaky is what failed and passed on the same code, and not what was broken and fixed', async () => {
  const {tests, runs} = JSON.parse((await flaky('--json')).stdout);

  expect(runs).toBe(6);
  expect(tests).toMatchObject([
    {
      file: 'a.test.js',
      test: 'wobbles',
      flaky: 2,
      runs: 6,
      redRuns: 2,
      passesInARow: 2,
      errors: [{message: 'Error: wobbles went wrong', count: 2}],
    },
    {test: 'retried', flaky: 1, runs: 5, redRuns: 0, passesInARow: 2},
  ]);
  expect((await flaky('--since', '30d')).stdout).toMatch(
    /^test +flaky +red runs +first seen +now\na\.test\.js › wobbles +2 of 6 +2 +\w{7}, \w{3} \d+ +2 passes in a row\n {2}2 × Error: wobbles went wrong\n[^]*\n {2}npx jest-abort quarantine add a\.test\.js -t '\^wobbles\$'\n$/,
  );
  expect(made.read('history.jsonl')).not.toContain('secret');
});

test('adding a run twice changes nothing, nor does joining a history to itself', async () => {
  const [text, {stdout}] = [made.read('history.jsonl'), await flaky()];
  await report();
  expect(made.read('history.jsonl')).toBe(text);

  made.write({'history2.jsonl': `${text}${text}${text.slice(0, 50)}`});
  expect(await made.cli(['flaky', '--history', 'history2.jsonl'])).toMatchObject({
    stdout,
    stderr: expect.stringMatching(/^jest-abort: warning: .*line \d+: it is not complete JSON.*\n$/),
  });
});

test('report says which failures are new, and puts those first', async () => {
  fs.rmSync(made.path('summary.md'));
  made.git('checkout', '-b', 'feature');
  const {stderr} = await build('steady,wobbles,broken', {commit: 'feature'});

  expect(stderr.match(/^ {2}\[.*/gm)).toEqual([
    '  [new] a.test.js:5 › broken',
    '  [known to be flaky] a.test.js:5 › wobbles',
    '  [also failing on the default branch] a.test.js:5 › steady',
  ]);
  expect(made.read('summary.md').match(/^- \*\*.*?\*\*/gm)).toEqual([
    '- **failed, new**',
    '- **failed, known to be flaky**',
    '- **failed, also failing on the default branch**',
  ]);
  expect(made.read('report.html')).toContain('"history":"new"');
  expect((await report('--fail')).status).toBe(1);
});

test('an uncommitted fix is other code, a kept file is no evidence, and old runs go', async () => {
  made = project(
    {
      'a.test.js': "test('t', () => { throw 1; });",
      '.gitignore': 'node_modules\nhistory*\nreport.*\nsummary.md',
    },
    {config: IN_ORDER, abort: {resultCache: 'node_modules/results'}},
  ).commit();
  await build('');
  made.write({
    'a.test.js': "jest.retryTimes(1); let n = 0; test('t', () => {}); test('u', () => expect(n++).toBe(1));",
  });
  await build('');
  made.write({'a.test.js': "test('t', () => {}); test('u', () => {});"});
  for (let run = 0; run < 2; run++) await build('');
  expect(JSON.parse((await flaky('--json')).stdout)).toMatchObject({runs: 4, tests: [{test: 'u', runs: 2}]});

  made.write({'history.jsonl': made.read('history.jsonl').replace(/"at":"\d{4}/, '"at":"2001')});
  await report();
  expect(made.read('history.jsonl').match(/"type":"run"/g)).toHaveLength(3);
  expect(JSON.parse((await flaky('--json')).stdout).tests).toMatchObject([{test: 'u', runs: 2}]);
});
