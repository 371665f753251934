// Inputs that the generated projects do not have.
const fs = require('node:fs');
const {cached, PASSES} = require('../support/cached');
const {withHttpServer} = require('../support/servers');

const test1 = body => `const fs = require('fs'); test('passes', async () => { ${body} });`;

test("another commit's job hits, unless code names what differs", async () => {
  const made = cached(
    {
      'plain.test.js': `require('debug'); require('jest-util'); ${PASSES}`,
      'copies.test.js': test1('process.env = {...process.env};'),
      'reads.test.js': test1('void process.env.GITHUB_REF;'),
      'names.test.js': test1('const env = {...process.env}; void env.CI_COMMIT_SHA;'),
      'secret.test.js': test1('void process.env.TOKEN;'),
      'sets.test.js': test1("process.env.MODE = 'a'; void process.env.MODE;"),
    },
    {config: {transform: undefined}},
  );
  const job = n => ({
    CI: 'true',
    GITHUB_ACTIONS: 'true',
    GITLAB_CI: 'true',
    TOKEN: 'hunter2',
    HOSTNAME: `runner-${n}`,
    GITHUB_REF: `ref${n}`,
    GITHUB_EVENT_NAME: n ? 'pull_request' : 'push',
    CI_COMMIT_SHA: `sha${n}`,
    ...(n && {CI_MERGE_REQUEST_ID: '7'}),
  });
  await made.run([], job(0));

  expect(await made.ran([], job(1))).toEqual(['names', 'reads']);
  expect(await made.why('reads')).toMatch(/^reads\.test\.js ran because the variable GITHUB_REF changed\./);
  expect(await made.ran([], {...job(1), MODE: 'b'})).toEqual(['copies', 'names']);
  expect(await made.why('copies')).toContain('the set of variables changed (MODE)');
  const stored = fs
    .readdirSync(made.path('.test-cache'), {recursive: true})
    .filter(name => name.endsWith('.gz'));
  expect(
    stored
      .map(name => require('node:zlib').gunzipSync(fs.readFileSync(made.path(`.test-cache/${name}`))))
      .join(),
  ).toMatch(/^(?![^]*hunter2)[^]*TOKEN/);
});

test('an ignored variable is no input, until it is no longer ignored', async () => {
  const files = {'a.test.js': test1('void {...process.env}; void process.env.TRACE_ID;')};
  const made = cached(files, {abort: {ignoreVariables: ['TRACE_*']}});
  await made.run([], {TRACE_ID: '1'});

  expect(await made.ran([], {TRACE_ID: '2', TRACE_MORE: '3'})).toEqual([]);
  expect(
    await made.write({'package.json': cached(files).read('package.json')}).ran([], {TRACE_ID: '1'}),
  ).toEqual(['a']);
});

describe('what cannot be seen into', () => {
  const env = withHttpServer();
  const SQLITE = require('node:module').isBuiltin('node:sqlite') && !process.env.E2E_NODE;
  const UNSEEN = {
    child: ["require('child_process').execFileSync('true');", 'starts a child process (true)'],
    thread: [
      "await require('events').once(new (require('worker_threads').Worker)('', {eval: true}), 'exit');",
      'starts a thread',
    ],
    addon: ["require('faults');", 'loads a native addon (faults.node)'],
    addon2: ["require('faults');", 'loads a native addon (faults.node)'],
    fixture: ["await require('jest-abort').useFixture('db');", 'uses the fixture "db"'],
    socket: [
      "await new Promise(resolve => require('http').get(process.env.SITE, response => response.resume().on('end', resolve)));",
      'connects to 127.0.0.1:',
    ],
    socket2: [
      "await new Promise(resolve => require('http').get(process.env.SITE, response => response.resume().on('end', resolve)));",
      "uses an earlier file's connection",
    ],
    ...(SQLITE && {sqlite: ["require('node:sqlite');", 'uses node:sqlite']}),
  };

  test('runs every time, and why says so. A server of its own does not', async () => {
    const made = cached(
      {
        ...Object.fromEntries(
          Object.entries(UNSEEN).map(([name, [body]]) => [`${name}.test.js`, test1(body)]),
        ),
        'db.js': 'module.exports = {scope: "run", setup: () => 1};',
        'own.test.js': test1(
          "await require('supertest')(require('http').createServer((_, response) => response.end())).get('/').expect(200);",
        ),
      },
      {abort: {fixtures: {db: './db.js'}}},
    );
    await made.run(['-i'], env);

    const [result, why] = [await made.run(['-i'], env), await made.why('.')];
    expect(why).toContain('own.test.js was kept');
    expect(result).toMatchObject({status: 0, ran: Object.keys(UNSEEN).sort()});
    for (const [name, [, words]] of Object.entries(UNSEEN))
      expect(why).toContain(
        `${name}.test.js ran because no pass of it is stored. It is not stored, because it ${words}`,
      );
  });

  test('can be vouched for, or a file ruled out, by docblock or rule', async () => {
    const child = test1(UNSEEN.child[0]);
    const made = cached(
      {
        'bin/tool.sh': 'one',
        'sub/schema.sql': 'one',
        'sub/docblock.test.js': `/** @abort-inputs bin/**, ./schema.sql $CI_LEVEL */\n${child}`,
        'rule.test.js': child,
        'typo.test.js': `/** @abort-inputs bni/** */\n${child}`,
        'never.test.js': `/** @abort-never-keep */\n${PASSES}`,
        'ruled-out.test.js': PASSES,
      },
      {
        abort: {
          resultCacheRules: [
            {files: 'rule.test.js', inputs: ['bin/*.sh']},
            {files: 'ruled-*', keep: false},
          ],
        },
      },
    );
    const always = ['never', 'ruled-out', 'typo'];
    await made.run();

    expect(await made.ran()).toEqual(always);
    expect(await made.why('typo')).toContain('its declared input bni/** matches no file');
    expect(await made.write({'bin/new.txt': ''}).ran()).toEqual(['docblock', ...always]);
    expect(await made.write({'bin/tool.sh': 'two'}).ran()).toEqual(['docblock', 'rule', ...always].sort());
    expect(await made.write({'sub/schema.sql': 'two'}).ran()).toEqual(['docblock', ...always]);
    expect(await made.ran([], {CI_LEVEL: '2'})).toEqual(['docblock', ...always]);
  });
});

test('what a file wrote first is no input, and what changed under it keeps it from being stored', async () => {
  const made = cached({
    'counter.txt': '',
    'own.test.js':
      test1(`fs.mkdirSync('out/deep', {recursive: true}); fs.writeFileSync('out/deep/own', String(Math.random()));
      fs.readFileSync('out/deep/own'); fs.appendFileSync('log', '.');`),
    'temporary.test.js': test1(`const dir = await fs.promises.mkdtemp(require('os').tmpdir() + '/e2e-');
      await fs.promises.writeFile(dir + '/a.js', ''); require(dir + '/a'); await fs.promises.readdir(dir); await fs.promises.rm(dir, {recursive: true});`),
    'rewrites.test.js': test1("fs.writeFileSync('counter.txt', fs.readFileSync('counter.txt'));"),
  });
  await made.run();

  expect(await made.ran()).toEqual(['rewrites']);
  expect(await made.why('rewrites')).toContain('counter.txt, which it uses, changed during the run');
});

test('the seed counts for a file that asks for it', async () => {
  const made = cached({'asks.test.js': test1('jest.getSeed();'), 'plain.test.js': PASSES});
  await made.run(['--seed=1']);

  expect(await made.ran(['--seed=2'])).toEqual(['asks']);
  expect(await made.ran(['--seed=1'])).toEqual([]);
});

test('flags, the locale and the code of globalSetup count for every file', async () => {
  const made = cached(
    {'setup.js': "require('./helper'); module.exports = () => {};", 'helper.js': '', 'a.test.js': PASSES},
    {config: {globalSetup: './setup.js'}},
  );
  const causeAfter = async (...given) => (
    await made.run(...given),
    /because (.*?)\.(?: |$)/.exec(await made.why('a'))?.[1]
  );
  await made.run();

  expect(await causeAfter([], {LC_ALL: 'fr_FR.UTF-8'})).toBe('the time zone or the locale changed');
  expect(await causeAfter(['--testTimeout=999'])).toMatch(/ changed$/);
  expect(await causeAfter([], {}, {nodeArgs: ['--no-deprecation']})).toMatch(/ changed$/);
  expect(await made.ran(['--ci', '-w2', '--verbose'])).toEqual([]);
  expect(await made.write({'helper.js': '// two'}).ran()).toEqual(['a']);
});

test("a transformer's config counts, though Jest's own cache was filled without reading it again", async () => {
  const made = cached(
    {
      'word.txt': 'good',
      'transformer.js': `exports.process = source => ({code: source.replace('WORD', require('fs').readFileSync(__dirname + '/word.txt', 'utf8'))});`,
      'a.test.js': "test('word', () => expect('WORD').toBe('good'));",
      'data.txt': 'one',
      'b.test.js': test1("fs.readFileSync('data.txt'); expect('WORD').toBe('good');"),
    },
    {config: {transform: {'\\.test\\.js$': './transformer.js'}}, abort: {resultCache: undefined}},
  );
  const env = {JEST_ABORT_RESULT_CACHE: '.test-cache'};
  await made.run();
  await made.run([], env);
  // This run transforms nothing, and its entry is the newest.
  expect(await made.write({'data.txt': 'two'}).ran([], env)).toEqual(['b']);

  expect(await made.write({'word.txt': 'bad'}).run([], env)).toMatchObject({
    verdicts: ['failed: word', 'failed: passes'],
  });
});

test('under ts-jest, files of types count for the files whose check needs them', async () => {
  const made = cached(
    {
      'tsconfig.json': {
        compilerOptions: {
          strict: true,
          types: [],
          module: 'commonjs',
          target: 'es2020',
          skipLibCheck: true,
          lib: ['es2020'],
          esModuleInterop: true,
        },
      },
      'globals.d.ts': 'declare const test: (name: string, body: () => void) => void;',
      'id.ts': 'export type Id = number;',
      'user.ts': "import type {Id} from './id';\nexport interface User {id: Id}",
      'model.ts': "export type {User} from './user';",
      'other.ts': 'export const other = 1;',
      'a.test.ts': "import type {User} from './model';\ntest('a', () => void ({id: 1} satisfies User));",
      'b.test.ts': "import {other} from './other';\ntest('b', () => void other);",
    },
    {config: {transform: {'\\.ts$': 'ts-jest'}}},
  );
  expect((await made.run(['-i'])).status).toBe(0);

  expect(
    await made.write({'other.ts': 'export const other = 2;', 'unused.ts': 'export {};'}).ran(['-i']),
  ).toEqual(['b']);
  expect(await made.write({'id.ts': 'export type Id = string;'}).run(['-i'])).toMatchObject({
    ran: ['a'],
    status: 1,
  });
  expect(await made.why('a.test')).toContain('id.ts changed. Its type check needs that file.');
  expect((await made.write({'globals.d.ts': ''}).run(['-i'])).verdicts).toEqual([]);
});
