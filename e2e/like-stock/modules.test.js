// A worker keeps modules' sources and places from file to file. No test may be able to tell.
const fs = require('node:fs');
const {resultOf, twins} = require('../support/differential');
const {until} = require('../support/process');

const NAMES = [
  'counter',
  'changed',
  'same-size',
  'added',
  'removed',
  'mapped',
  'mocked',
  'virtual',
  'resolved',
  'dual',
  'linked',
  'broken',
  'same-time',
  'shadowed',
  'outranked',
  'nameless',
  'reloaded',
  './own',
];
const sees = (first = '', last = '') => `${first}
test('sees', () => {
  const load = name => { try { return require(name); } catch (error) { return String(error.code ?? error.name); } };
  console.log(JSON.stringify(Object.fromEntries(${JSON.stringify(NAMES)}.map(name => [name, load(name)]))));
  expect(require('counter').list).toBeInstanceOf(Array);
  require('counter').list.push(1);
  ${last}
});`;
const exporting = value => `module.exports = '${value}';`;
const write = (path, value) => `require('fs').writeFileSync('${path}', "${exporting(value)}");`;

const FILES = {
  ...Object.fromEntries(
    ['changed', 'same-size', 'same-time', 'shadowed', 'reloaded', 'removed', 'mapped', 'mocked'].map(name => [
      `node_modules/${name}/index.js`,
      exporting('old'),
    ]),
  ),
  'node_modules/counter/index.js': 'exports.list = [];',
  'node_modules/broken/index.js': 'module.exports = (;',
  'node_modules/dual/package.json': {exports: {browser: './browser.js', default: './node.js'}},
  'node_modules/dual/browser.js': exporting('browser'),
  'node_modules/dual/node.js': exporting('node'),
  // Gets at its `jest` object without naming it.
  'node_modules/nameless/index.js': `const api = arguments[5];
api.extra = 1;
module.exports = [api.isMockFunction(api.fn()), 'spyOn' in api, Object.keys(api), api.requireActual('./near')];`,
  'node_modules/nameless/near.js': exporting('near'),
  'own.js': exporting('old'),
  'second-choice.js': exporting('second choice'),
  'workspace/linked/index.js': exporting('old'),
  'mapping.js': exporting('by the mapper'),
  'resolved.js': exporting('by the resolver'),
  'resolver.js':
    "module.exports = (name, options) => (name === 'resolved' ? __dirname + '/resolved.js' : name.endsWith('-choice.js') ? require('fs').realpathSync(name) : options.defaultResolver(name, options));",
  '__mocks__/mocked.js': exporting('manual mock'),
  'a.test.js': sees(),
  'b.test.js': sees("/** @jest-environment jsdom */\njest.unmock('mocked');"),
  'c.test.js': sees(
    "jest.mock('virtual', () => 'virtual mock', {virtual: true});",
    `${write('node_modules/changed/index.js', 'much newer')} ${write('node_modules/same-size/index.js', 'new')}
    ${write('node_modules/added.js', 'added')} ${write('workspace/linked/index.js', 'new')}
    ${write('own.js', 'new')} ${write('node_modules/shadowed.js', 'new')} ${write('first-choice.js', 'first choice')}
    ${write('node_modules/same-time/index.js', 'new')} require('fs').utimesSync('node_modules/same-time/index.js', 1, 1);
    ${write('node_modules/reloaded/index.js', 'new')} jest.resetModules(); console.log(require('reloaded'));
    require('fs').rmSync('node_modules/removed', {recursive: true});`,
  ),
  'd.test.js': sees(),
  'e.test.js': sees(),
};

test.each([
  ['in-band', ['-i'], {}],
  ['in one worker', ['-w1', '--workerIdleMemoryLimit=100GB'], {}],
  ["with speedUps: 'off'", ['-i'], {speedUps: 'off'}],
])('%s, every file sees the modules that it sees under stock Jest', async (_, flags, abort) => {
  const config = {
    moduleNameMapper: {
      '^mapped$': '<rootDir>/mapping.js',
      '^outranked$': ['<rootDir>/first-choice.js', '<rootDir>/second-choice.js'],
    },
    resolver: './resolver.js',
    verbose: false,
  };
  const pair = twins(FILES, {config, abort});
  for (const side of pair.sides) {
    fs.symlinkSync('../workspace/linked', side.path('node_modules/linked'));
    fs.utimesSync(side.path('node_modules/same-time/index.js'), 1, 1);
  }
  // A source is kept only once it is two seconds old.
  await until(
    () => Date.now() - fs.statSync(pair.sides[1].path('node_modules/same-time/index.js')).ctimeMs > 2100,
  );
  const {stock, ours} = await pair.run(flags);
  const seen = run =>
    [...'abcde'].map(name => JSON.parse(resultOf(run, `${name}.test.js`).console[0].message));
  const reloaded = run => resultOf(run, 'c.test.js').console[1].message;

  expect(seen(stock)).toMatchObject([
    {
      dual: 'node',
      mocked: 'manual mock',
      mapped: 'by the mapper',
      resolved: 'by the resolver',
      broken: 'SyntaxError',
      outranked: 'second choice',
      nameless: [true, true, expect.arrayContaining(['extra', 'mock']), 'near'],
    },
    {dual: 'browser', mocked: 'old'},
    {virtual: 'virtual mock'},
    {changed: 'much newer', 'same-size': 'new', linked: 'new', counter: {list: []}},
    {'./own': 'new', outranked: 'first choice'},
  ]);
  expect(seen(ours)).toEqual(seen(stock));
  expect(reloaded(ours)).toBe(reloaded(stock));
  expect(ours.json).toEqual(stock.json);
});

test.each([
  ['by Babel', {transform: undefined}],
  ['untransformed', {}],
])('a module that cannot be loaded is told of with the frames of stock Jest, %s', async (_, config) => {
  // From every depth around the one at which a stack is cut off.
  const chain = Array.from({length: 20}, (_, n) => [`chain${n + 1}.js`, `require('./chain${n}');`]);
  const requires = name => `test('${name}', () => require('${name}'));`;
  const {stock, ours} = await twins(
    {
      ...Object.fromEntries(chain),
      'chain0.js': "require('./nowhere');",
      'node_modules/broken/index.js': 'module.exports = (;',
      'node_modules/modern/index.js': 'export default 1;',
      'node_modules/gone/index.js': '',
      'broken.js': 'const = 1;',
      'a.test.js': `${['broken', 'modern', './broken', ...chain.map(([name]) => `./${name}`)].map(requires).join('\n')}
test('gone', () => { require('fs').rmSync(require.resolve('gone')); require('gone'); });`,
    },
    {config},
  ).run();

  expect(stock.json.numFailedTests).toBe(24);
  expect(ours.stderr).toBe(stock.stderr);
});
