// A module that one worker loads for several files behaves each time as if it had never been loaded.
const fs = require('node:fs');
const {resultOf, twins} = require('../support/differential');
const {until} = require('../support/process');
const {jestMajor} = require('../support/project');

const filesOf = (names, source) =>
  Object.fromEntries([...names].map(name => [`${name}.test.js`, source(name)]));
/** A source is kept only once it is two seconds old. */
const settled = ({sides}, name) => until(() => Date.now() - fs.statSync(sides[1].path(name)).ctimeMs > 2100);

test("V8's own coverage, which c8 reads, counts a shared module as under stock Jest", async () => {
  const pair = twins({
    'shared.js': [...'abcd']
      .map(name => `exports.${name} = function ${name}(x) {\n  return x ? 1 : 2;\n};`)
      .join('\n'),
    ...filesOf('abc', name => `test('it', () => { require('./shared').${name}(true); });`),
  });
  await pair.run(['-i'], {env: {NODE_V8_COVERAGE: 'node_modules/v8'}});
  const [stock, ours] = pair.sides.map(side =>
    fs
      .readdirSync(side.path('node_modules/v8'))
      .flatMap(name => JSON.parse(side.read(`node_modules/v8/${name}`)).result)
      .filter(({url}) => url.endsWith('/shared.js'))
      .map(({functions}) => JSON.stringify(functions))
      .sort(),
  );

  expect(stock).not.toEqual([]);
  expect(ours).toEqual(stock);
});

test('an import() after its file has ended is met as under stock Jest, however it is spelled', async () => {
  const spellings = {
    comment: 'name => import /* comment */ (name)',
    line: 'name => import // comment\n(name)',
    evaluated: "name => eval('imp' + 'ort(name)')",
  };
  const source = `const shared = require('os');
test('it', async () => {
  for (const late of shared.importers?.splice(0) ?? []) console.log(await late('node:path').then(() => 'loaded', String));
  shared.importers = ${JSON.stringify(Object.keys(spellings))}.map(name => require('./' + name));
});`;
  const {stock, ours} = await twins({
    ...Object.fromEntries(
      Object.entries(spellings).map(([name, code]) => [`${name}.js`, `module.exports = ${code};`]),
    ),
    ...filesOf('abc', () => source),
  }).run(['-i'], {nodeArgs: ['--experimental-vm-modules']});
  const told = run =>
    [...'bc'].map(name => resultOf(run, `${name}.test.js`).console.map(({message}) => message));

  // Jest 29 lets it pass.
  expect(stock.status).toBe(jestMajor() >= 30 ? 1 : 0);
  expect([ours.status, told(ours)]).toEqual([stock.status, told(stock)]);
});

describe('three files that load the same module', () => {
  let stock, ours, sides;
  beforeAll(async () => {
    const pair = twins({
      'evaluates.js': `exports.direct = () => eval('new Error().stack');
exports.indirect = () => (0, eval)('\\n new Error().stack');
exports.made = () => new Function('return new Error().stack')();`,
      ...filesOf(
        'abc',
        name => `test('it', () => {
  const frames = Object.values(require('./evaluates')).map(stack => stack().split('\\n').slice(1, 3));
  require('fs').writeFileSync('${name}.frames', frames.flat().join('\\n'));
});`,
      ),
    });
    ({sides} = pair);
    // Jest's own cache is elsewhere, so nothing has a reason to write here.
    pair.write({'node_modules/tmp/.keep': ''});
    ({stock, ours} = await pair.run(['-i'], {env: {TMPDIR: 'node_modules/tmp'}}));
  });

  test('see the same frames of evaluated code', () => {
    expect(stock.files['c.frames']).toContain('eval at');
    expect(ours.files).toEqual(stock.files);
  });

  test("leave in TMPDIR what stock Jest's leave", () => {
    const [theirs, mine] = sides.map(side => fs.readdirSync(side.path('node_modules/tmp')));

    expect(mine).toEqual(theirs);
  });
});

test("what one file's mock of fs gave for a module, no other file gets", async () => {
  const redirect = "(path, ...rest) => real(String(path).replace(/\\w+\\.json$/, 'other.json'), ...rest)";
  const spy = name => `const real = fs.${name}; jest.spyOn(fs, '${name}').mockImplementation(${redirect});`;
  const mocks = {
    openSync: spy('openSync'),
    readFileSync: spy('readFileSync'),
    readSync: `const real = fs.readSync;
      jest.spyOn(fs, 'readSync').mockImplementation((fd, buffer, ...rest) => {
        const length = real(fd, buffer, ...rest);
        if (buffer.toString() === '"real"') buffer.write('"fake"');
        return length;
      });`,
    // As mock-fs does it.
    binding: `const binding = process.binding('fs');
      for (const name of ['open', 'readFileUtf8'].filter(name => binding[name])) {
        const real = binding[name];
        jest.spyOn(binding, name).mockImplementation(${redirect});
      }`,
  };
  const names = Object.keys(mocks);
  const reads = (file, mocked) => `const fs = require('fs');
afterEach(() => jest.restoreAllMocks());
${names
  .map(
    name => `test('${name}', () => {
  ${mocked ? mocks[name] : ''}
  const value = require('./${name}.json');
  jest.restoreAllMocks();
  fs.appendFileSync('${file}.seen', value + ' ');
});`,
  )
  .join('\n')}`;
  const pair = twins({
    ...Object.fromEntries(names.map(name => [`${name}.json`, '"real"'])),
    'other.json': '"fake"',
    // The third mocks what a worker has kept by then.
    ...filesOf('abcd', name => reads(name, 'ac'.includes(name))),
  });
  await settled(pair, 'other.json');
  const {stock, ours} = await pair.run(['-i']);

  expect([stock.status, stock.files['a.seen']]).toEqual([0, expect.stringContaining('fake')]);
  expect(stock.files['b.seen']).not.toContain('fake');
  expect(ours.files).toEqual(stock.files);
});
