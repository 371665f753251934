// What a worker is started with, holds open and prints is what the process of stock Jest's would.
const {spawnSync} = require('node:child_process');
const fs = require('node:fs');
const {MODES, twins} = require('../support/differential');
const {start} = require('../support/process');
const {installed, node} = require('../support/project');

const JEST = () => `'${node}' '${installed('jest/bin/jest.js')}' --no-watchman`;
const has = program => spawnSync(program, ['--version'], {encoding: 'utf8'}).stdout?.includes('util-linux');
const testIf = condition => (condition ? test : test.skip);
const note = (name, expression) =>
  `require('fs').appendFileSync('${name}.seen', JSON.stringify(${expression}) + '\\n');`;

test.each(MODES)('$mode, a test finds no active resource of ours', async ({flags, parallel}) => {
  const lists = name => `const list = () => { ${note(name, 'process.getActiveResourcesInfo().sort()')} };
beforeAll(list);
test.each([1, 2, 3])('%i', list);
test('after a wait', () => new Promise(resolve => setTimeout(resolve, 20)).then(list));
afterAll(list);`;
  // When an object of Jest's native resolver is collected, Node lists its finalizer as an Immediate.
  const nodeArgs = ['--min-semi-space-size=256', '--max-semi-space-size=256'];
  const {stock, ours} = await twins(
    {'a.test.js': lists('a'), 'b.test.js': lists('b')},
    {config: {reporters: ['default']}},
  ).run(flags, {nodeArgs});
  const seen = ({files}) => [...'ab'].flatMap(name => files[`${name}.seen`].trim().split('\n'));
  // Stock's own messages come and go, so this is its list at rest.
  const [atRest] = seen(stock).sort((a, b) => a.length - b.length);
  // In-band, stock's has its reporters' timers, and ours the pipe that brings the jobs.
  const expected = parallel ? atRest : '["PipeWrap","PipeWrap","PipeWrap","Timeout"]';

  expect(seen(ours)).toEqual(Array(12).fill(expected));
});

testIf(has('script'))(
  'in workers on a terminal, tests get the FORCE_COLOR that globalSetup set',
  async () => {
    const file = name => `test('it', () => { ${note(name, 'process.env.FORCE_COLOR ?? null')} });`;
    const {sides} = twins(
      {
        'setup.js': "module.exports = () => { process.env.FORCE_COLOR = '0'; };",
        'a.test.js': file('a'),
        'b.test.js': file('b'),
        // Forgets how quick the files were, for which Jest would run them in-band.
        'sequencer.js': 'module.exports = class { sort(tests) { return tests; } cacheResults() {} };',
      },
      {config: {globalSetup: './setup.js'}},
    );
    const onTerminal = ({dir}) =>
      start('script', ['-qec', `${JEST()} -w2`, '/dev/null'], {cwd: dir, env: {TERM: 'xterm-256color'}}).done;
    // With a cold cache Jest loads jest-worker before globalSetup, to read the files.
    for (let run = 0; run < 2; run++) await Promise.all(sides.map(onTerminal));
    const [stock, ours] = sides.map(side => side.lines('a.seen'));

    expect(ours).toEqual(stock);
    expect(stock[1]).toBe('"0"');
  },
);

describe.each(MODES)('$mode, with variables that the config sets', ({flags, parallel}) => {
  let stock, ours;
  beforeAll(async () => {
    const seen = `{
      locale: new Intl.NumberFormat().resolvedOptions().locale,
      preloaded: require('os').preloaded,
      hour: new Date(0).getHours(),
      variables: ['LC_ALL', 'NODE_OPTIONS', 'TZ', 'GONE', 'ODD'].map(name => process.env[name]),
      child: require('child_process').execFileSync(process.execPath, ['-p', 'os.preloaded'], {encoding: 'utf8'}),
    }`;
    const file = name => `test('it', () => { ${note(name, seen)} });
test('has its own abort', () => expect(abort()).toBe('mine'));`;
    ({stock, ours} = await twins(
      {
        'preload.js': "require('os').preloaded = 'yes';",
        'setup.js': "globalThis.abort = () => 'mine';",
        'a.test.js': file('a'),
        'b.test.js': file('b'),
      },
      {
        config: {setupFiles: ['./setup.js']},
        abort: {crashRetries: 0},
        source: `(delete process.env.GONE, Object.assign(process.env, {LC_ALL: 'de_DE.UTF-8', NODE_OPTIONS: '-r ./preload.js', TZ: 'Asia/Tokyo'}), {})`,
      },
    ).run(flags, {parallel, env: {LC_ALL: 'en_US.UTF-8', TZ: 'UTC', GONE: '1', ODD: 'a=b\nç'}}));
  });

  testIf(process.platform === 'linux')('Node starts with those that it starts with under stock Jest', () => {
    expect(JSON.parse(stock.files['a.seen']).preloaded).toBe(parallel ? 'yes' : undefined);
    expect(ours.files).toEqual(stock.files);
  });

  test('a global named abort from setupFiles stays', () => {
    expect([stock.json.numPassedTests, ours.json.numPassedTests]).toEqual([4, 4]);
  });
});

test('in-band, bytes that are not UTF-8 reach stdout and stderr unchanged', async () => {
  const {sides} = twins({
    'a.test.js': `test.each([1, 2])('writes to %i', fd => {
  const write = bytes => require('fs').writeSync(fd, Buffer.from(bytes));
  write('<<<');
  write(Array.from({length: 256}, (_, byte) => byte));
  for (const byte of Buffer.from('€')) write([byte]);
  write([0xed, 0xb2, 0x80, 0xc0, 0x80, 0xe2, 0x82]);
  write('>>>');
  if (fd === 1) write([0xf0, 0x9f]);
});`,
  });
  await Promise.all(
    sides.map(({dir}) => start('sh', ['-c', `${JEST()} -i >stdout 2>stderr`], {cwd: dir}).done),
  );
  const [stock, ours] = sides.map(side => {
    const [stdout, stderr] = ['stdout', 'stderr'].map(name => fs.readFileSync(side.path(name), 'latin1'));
    return {stdout, stderr: /<<<[^]*>>>/.exec(stderr)[0]};
  });

  expect(stock.stdout).toContain('\xfe\xff');
  expect(ours).toEqual(stock);
});
