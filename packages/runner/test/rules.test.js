const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const {Rules} = require('../src/scheduling/rules');

const root = fs.mkdtempSync(join(tmpdir(), 'abort-rules-'));
const FILE = 'app/slow/a.test.js';
fs.mkdirSync(join(root, 'app/slow'), {recursive: true});
afterAll(() => fs.rmSync(root, {recursive: true}));

const projectWith = schedule => ({config: {rootDir: join(root, 'app')}, options: {schedule}});

function needsOf(source, ...schedule) {
  fs.writeFileSync(join(root, FILE), source);
  const project = projectWith(schedule);
  return new Rules([project], root).forFile(join(root, FILE), project);
}

test.each([
  ['**/a.test.js', true],
  ['slow/*', true],
  ['app/slow/*', true],
  ['<rootDir>/slow/*', true],
  ['./slow/*', true],
  ['ROOT/app/**', true],
  ['*.test.js', false],
  ['**/abort-rules-*/**', false],
  ['!fast/**', true],
  ['!slow/**', false],
  [['**/*.js', '!slow/**'], false],
  [['**/*.js', '!app/**'], false],
  [['**/*.js', '!slow/**', '**/a.*'], true],
])('files: %j matches app/slow/a.test.js of the project in app: %s', (globs, matches) => {
  const files = [globs].flat().map(glob => glob.replace('ROOT', root));
  expect(needsOf('', {files, exclusive: true}).exclusive).toBe(matches);
});

test('the locks of all rules and pragmas add up', () => {
  const source = '/**\n * @abort-lock b, c\n * @abort-lock d\n * @abort-group g\n */';
  const needs = needsOf(source, {files: '**', lock: ['a', {name: 'b', max: 2}]}, {files: '**', group: 'g'});
  expect(needs).toEqual({locks: ['a', 'b', 'c', 'd'], exclusive: false, group: 'g'});
});

test.each([
  ['after a shebang', '#!/usr/bin/env node\n/** @abort-exclusive */', true],
  ['after a byte order mark', '\ufeff/** @abort-exclusive */', true],
  ['with Windows line ends', '/**\r\n * @abort-exclusive\r\n * @jest-environment node\r\n */', true],
  ['in a string', 'const text = "/** @abort-exclusive */";', false],
  ['that only starts like ours', '/** @aborts sometimes */', false],
])('a pragma %s', (_, source, exclusive) => {
  expect(needsOf(source).exclusive).toBe(exclusive);
});

test.each([
  ['@abort-lokc db', 'unknown pragma @abort-lokc. Did you mean @abort-lock?'],
  ['@abortExclusive', 'unknown pragma @abortExclusive. Did you mean @abort-exclusive?'],
  ['@abort-lock', '@abort-lock takes a name, or names with commas between, but got nothing.'],
  ['@abort-lock db 2', '@abort-lock takes a name, or names with commas between, but got "db 2".'],
  ['@abort-exclusive false', '@abort-exclusive takes no value, but got "false".'],
  ['@abort-group', '@abort-group takes one name, but got nothing.'],
  ['@abort-split tests', `@abort-split takes 'test' or 'describe', but got "tests".`],
])('%s is an error naming the file', (pragma, message) => {
  expect(() => needsOf(`/** ${pragma} */`)).toThrow(`${FILE}: ${message}`);
});

test.each([
  ['@abort-group a', {group: 'b'}],
  ['@abort-split test', {split: 'describe'}],
  ['@abort-split test', {group: 'b'}],
  ['@abort-exclusive', {split: 'test'}],
  ['@abort-exclusive', {exclusive: false}],
])('%s contradicts the rule %j, and the error names the file and both', (pragma, rule) => {
  const read = () => needsOf(`/** ${pragma} */`, {files: 'slow/*', ...rule});
  for (const part of [`${FILE}: `, 'contradicts', 'its docblock', 'the schedule rule for slow/*'])
    expect(read).toThrow(part);
});

test('a lock has one limit across projects', () => {
  const limited = (files, max) => projectWith([{files, lock: {name: 'db', max}}]);
  const rules = new Rules([limited('a', 3), limited('b', 3)], root);
  expect(['db', 'other'].map(lock => rules.maxHolders(lock))).toEqual([3, 1]);
  expect(() => new Rules([limited('a', 3), limited('b', 2)], root)).toThrow(
    'the schedule rule for b gives lock "db" max 2, but another rule gives it max 3.',
  );
});

test('a rule that asks for nothing is an error', () => {
  expect(() => needsOf('', {files: 'slow/*'})).toThrow('the schedule rule for slow/* does nothing');
});
