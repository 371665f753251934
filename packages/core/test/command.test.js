const {execFileSync} = require('node:child_process');
const {jestCommand} = require('../src/messages/rerun-command');
const {configArguments} = require('../src/run-folder/launch');
const {shellCommand} = require('../src/system/shell');

/** The words that a real shell passes to npx. */
function wordsOf(command) {
  const script = `npx() { printf '%s\\0' "$@"; }; ${command}`;
  return execFileSync('sh', ['-c', script], {encoding: 'utf8'}).split('\0').slice(0, -1);
}

const PLAIN = {cwd: '/p', args: []};
const patternOf = selection =>
  new RegExp(wordsOf(jestCommand(PLAIN, {path: '/p/a.js', ...selection})).at(-1));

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
  expect(jestCommand(PLAIN, {path: '/p/a.js', names: [name]})).not.toMatch(/\p{Cc}/u);
});

test('it can select several tests, or a describe block', () => {
  const names = ['a', 'b', 'a b', 'ab'];
  const selected = pattern => names.filter(name => pattern.test(name));
  expect(selected(patternOf({names: ['a', 'b']}))).toEqual(['a', 'b']);
  expect(selected(patternOf({names: ['a'], prefix: true}))).toEqual(['a b']);
});

test('configuration, project and path reach Jest unchanged', () => {
  const command = jestCommand(
    {cwd: '/p', args: ['-c', '{"a": "b c"}']},
    {path: "/p/-it's [a]*.js", project: 'my app'},
  );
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

test.each([
  [{typedIn: '/'}, '(cd p && npx jest --runTestsByPath a.js)'],
  [{pathsFrom: '/p/sub'}, 'npx jest --runTestsByPath ../a.js'],
  [{nodeOptions: '--a --b'}, "NODE_OPTIONS='--a --b' npx jest --runTestsByPath a.js"],
  [{program: null}, undefined],
  [{prefix: 'tool --only {file} --named {name}'}, 'tool --only a.js --named .'],
  [{program: null, prefix: 'npx ng test --'}, 'npx ng test -- --runTestsByPath a.js'],
])('a launch with %j gives %s', (launch, expected) => {
  expect(jestCommand({...PLAIN, ...launch}, {path: '/p/a.js'})).toBe(expected);
});

test('on Windows, nothing is left for cmd or PowerShell to expand', () => {
  const name = 'costs $price, 5% `off` or %OS%!';
  const [, path, pattern] = /^npx jest (\S+) -t "(.*)"$/.exec(
    jestCommand(PLAIN, {path: '/p/routes/$id.js', names: [name]}, 'win32'),
  );

  expect(path + pattern.slice(0, -1)).not.toMatch(/[$%`!]/);
  expect([RegExp(path).test('/p/routes/$id.js'), RegExp(pattern).test(name)]).toEqual([true, true]);
});
