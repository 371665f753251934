const {readdirSync} = require('node:fs');
const {start, until} = require('../support/process');
const {project, summarize, installed, node, SEGFAULT, log} = require('../support/project');

const three = (middle, first = '') => `const fs = require('fs');
  test('first', () => { ${first} });
  test('middle', () => { ${middle} ${SEGFAULT} });
  test('last', () => {});`;
const RIGHT = ['passed: first', 'failed: middle', 'passed: last'];
const notices = ({stderr}) => stderr.match(/jest-abort: .*/g) ?? [];
const quick = abort => ({abort: {crashRetries: 0, ...abort}, config: {transform: {}, verbose: false}});

/** Runs `statement` with `path` set to each marker or journal of the run. */
const forEachFile = (suffix, statement) => `{
  const folder = 'node_modules/.cache/jest-abort/' + process.env.JEST_ABORT_RUN_ID + '/';
  for (const path of fs.readdirSync(folder).map(name => folder + name)) if (path.endsWith('${suffix}')) { ${statement} }
}`;

test.each([
  ['a torn marker', three(forEachFile('.marker.json', 'fs.truncateSync(path, 40);'))],
  [
    'a torn journal',
    three(forEachFile('.journal.jsonl', 'fs.truncateSync(path, fs.statSync(path).size - 30);')),
  ],
  ['an emptied journal', three(forEachFile('.journal.jsonl', 'fs.truncateSync(path);'))],
  [
    'rubbish in the journal',
    three('', forEachFile('.journal.jsonl', "fs.appendFileSync(path, '{\"type\\\\0');")),
  ],
])('%s causes no wrong verdict', async (_, source) => {
  const run = await project({'a.test.js': source}, quick()).jest();

  expect(run.verdicts).toEqual(RIGHT);
  expect(run.message('middle')).toContain('SIGSEGV');
  expect(notices(run).length).toBeLessThanOrEqual(1);
});

test('a state folder and a crash log that cannot be written give a warning each', async () => {
  const app = project(
    {'a.test.js': three(''), taken: ''},
    quick({dir: 'taken/state', crashLog: 'taken/log.jsonl'}),
  );
  const run = await app.jest();

  expect(run.verdicts).toEqual(RIGHT);
  expect(notices(run)).toEqual([
    expect.stringMatching(/cannot write to the state folder .*ENOTDIR/),
    expect.stringMatching(/cannot write the crash log .*taken\/log\.jsonl/),
  ]);
});

test('a disk that fills up during a file gives one warning', async () => {
  const app = project({'a.test.js': three('', "console.log('x'.repeat(900_000));")}, quick());
  const limited = [
    '-c',
    'ulimit -f 512 && exec "$@"',
    'sh',
    node,
    installed('jest/bin/jest.js'),
    '--no-watchman',
    '--json',
  ];
  const ended = await start('sh', limited, {cwd: app.dir}).done;

  expect(summarize(JSON.parse(ended.stdout), app.dir).verdicts).toEqual(RIGHT);
  expect(notices(ended)).toEqual([expect.stringMatching(/cannot write to the state folder .*EFBIG/)]);
});

test('two runs at once in one project each get their own verdicts', async () => {
  const meet = `${log('process.pid')} while (!require('fs').existsSync('go')) await new Promise(resolve => setTimeout(resolve, 20));`;
  const source = ['one', 'two']
    .map(
      name =>
        `test('${name}', async () => { if (process.env.DIES === '${name}') { ${meet} ${SEGFAULT} } }, 170_000);`,
    )
    .join('\n');
  const app = project({'a.test.js': source}, quick({crashLog: 'all.jsonl'}));
  const runs = Promise.all(['one', 'two'].map(DIES => app.jest([], {env: {DIES}})));
  await until(() => app.lines('log').length === 2, 170_000);
  app.write({go: ''});
  const [one, two] = await runs;

  expect(one.verdicts).toEqual(['failed: one', 'passed: two']);
  expect(two.verdicts).toEqual(['passed: one', 'failed: two']);
  expect(
    app
      .crashes('all.jsonl')
      .map(crash => crash.test)
      .sort(),
  ).toEqual(['one', 'two']);
  expect(readdirSync(app.path('node_modules/.cache/jest-abort'))).toHaveLength(2);
});
