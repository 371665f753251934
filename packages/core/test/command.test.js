const {execFileSync} = require('node:child_process');
const {configArguments, jestCommand} = require('../dist/messages/rerun-command');
const {shellCommand} = require('../dist/system/shell');

/** The words that a real shell passes to npx. */
function wordsOf(command) {
  const script = `npx() { printf '%s\\0' "$@"; }; ${command}`;
  return execFileSync('sh', ['-c', script], {encoding: 'utf8'}).split('\0').slice(0, -1);
}

const patternOf = selection => new RegExp(wordsOf(jestCommand([], {file: 'a.js', ...selection})).at(-1));

test.each([
  'plain',
  `it's "quoted"`,
  '$HOME `echo a` $(echo b) ; & | > !',
  'a.b* (c) [d] {1} ^e+? \\f',
  'two\nlines\r\n\tand \u001b[31mcolour\0',
  'é 日本 😀 \ud800 \uffff',
  '--flag',
  '',
])('the command selects exactly the test named %j', name => {
  const pattern = patternOf({names: [name]});
  expect([name, `${name} more`, `more ${name}`].filter(other => pattern.test(other))).toEqual([name]);
  expect(jestCommand([], {file: 'a.js', names: [name]})).not.toMatch(/\p{Cc}/u);
});

test('it can select several tests, or a describe block', () => {
  const names = ['a', 'b', 'a b', 'ab'];
  const selected = pattern => names.filter(name => pattern.test(name));
  expect(selected(patternOf({names: ['a', 'b']}))).toEqual(['a', 'b']);
  expect(selected(patternOf({names: ['a'], prefix: true}))).toEqual(['a b']);
});

test('configuration, project and path reach Jest unchanged', () => {
  const command = jestCommand(['-c', '{"a": "b c"}'], {file: "-it's [a]*.js", project: 'my app'});
  expect(wordsOf(command)).toEqual([
    'jest',
    '-c',
    '{"a": "b c"}',
    '--selectProjects',
    'my app',
    '--runTestsByPath',
    "./-it's [a]*.js",
  ]);
});

test('Windows gets double quotes', () => {
  expect(shellCommand(['jest', 'a "b"', ''], 'win32')).toBe('jest "a ""b""" ""');
});

test.each([
  ['-c a.js pattern -t name --ci', '-c a.js'],
  ['--config=a.js pattern', '--config=a.js'],
  ['--projects a b --bail 1 --root-dir c', '--projects a b --root-dir c'],
  ['pattern --coverage --maxWorkers 2', ''],
])('of "%s", "%s" chooses the configuration', (given, kept) => {
  expect(configArguments(given.split(' ')).join(' ')).toBe(kept);
});
