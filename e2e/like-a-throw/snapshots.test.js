// The oracle is stock Jest on the same project, where the crash is a throw.
const {CRASH, resultOf, twins} = require('../support/differential');
const {jestMajor} = require('../support/project');

const snap = (value, hint = '') => `expect('${value}').toMatchSnapshot(${hint && `'${hint}'`});`;
const inline = (value, stored) =>
  `expect('${value}').toMatchInlineSnapshot(${stored ? `\`"${stored}"\`` : ''});`;
const snapshotPath = name => `__snapshots__/${name}.test.js.snap`;

function snapshotFile(entries) {
  const link = jestMajor() < 30 ? 'https://goo.gl/fbAQLP' : 'https://jestjs.io/docs/snapshot-testing';
  const lines = Object.entries(entries).map(([key, value]) => `\nexports[\`${key}\`] = \`"${value}"\`;\n`);
  return `// Jest Snapshot v1, ${link}\n${lines.join('')}`;
}

/** Unchanged, changed and new snapshots of each kind. */
const everyKind = name => ({
  source: `test('${name} same', () => { ${snap('same')} ${snap('same', 'hint')} ${inline('same', 'same')} });
test('${name} changed', () => { ${snap('new')} ${snap('new', 'hint')} });
test('${name} changed inline', () => { ${inline('new', 'old')} });
test('${name} new', () => { ${snap('added')} ${snap('added', 'hint')} ${inline('added')} });`,
  stored: {
    [`${name} changed 1`]: 'old',
    [`${name} changed: hint 1`]: 'old',
    [`${name} same 1`]: 'same',
    [`${name} same: hint 1`]: 'same',
  },
});
const [before, after] = ['before', 'after'].map(everyKind);

const LIKE_A_THROW = {
  kinds: {
    source: `${before.source}
test('crashes', () => { ${CRASH} ${snap('kept')} ${inline('kept', 'kept')} });
test.skip('skipped', () => { ${snap('kept')} });
${after.source}`,
    stored: {
      ...after.stored,
      ...before.stored,
      'crashes 1': 'kept',
      'gone 1': 'obsolete',
      'skipped 1': 'kept',
    },
  },
  'no-file-yet': {
    source: `test('before', () => { ${snap('one')} });
test('crashes', () => { ${CRASH} });
test('after', () => { ${snap('two')} });`,
  },
  'only-the-crashed': {
    source: `test('crashes', () => { ${CRASH} ${snap('kept')} });`,
    stored: {'crashes 1': 'kept'},
  },
  'namesakes-around': {
    source: `test('twin', () => { ${snap('a')} ${inline('b', 'b')} ${snap('c')} });
test('crashes', () => { ${CRASH} });
test('twin', () => { ${snap('d')} ${snap('new')} });`,
    stored: {'twin 1': 'a', 'twin 3': 'c', 'twin 4': 'd'},
  },
  'namesake-crashes': {
    source: `test('two\\nlines', () => { ${snap('a')} ${inline('b', 'b')} ${snap('c')} ${CRASH} });
test('two\\nlines', () => { ${snap('d')} });`,
    get stored() {
      const name = jestMajor() < 30 ? 'two\nlines' : 'two\\\\nlines';
      return {[`${name} 1`]: 'a', [`${name} 3`]: 'c', [`${name} 4`]: 'd'};
    },
  },
  'namesake-crashes-before-its-snapshot': {
    source: `test('twin', () => { ${CRASH} ${snap('a')} });
test('twin', () => { ${snap('changed')} });
test('twin', () => { ${snap('c')} });`,
    stored: {'twin 1': 'a', 'twin 2': 'b', 'twin 3': 'c'},
  },
  'namesake-crashes-with-nothing-stored': {
    source: `test('t', () => { ${snap('first')} ${CRASH} });
test('t', () => { ${snap('second')} });`,
  },
  'after-all-needs-every-test': {
    source: `const seen = [];
afterAll(() => expect(seen.join()).toMatchSnapshot());
test('a', () => { seen.push('a'); });
test('crashes', () => { ${CRASH} });
test('c', () => { seen.push('c'); });`,
    stored: {'c 1': 'a,c'},
  },
  'one-for-each-item': {
    source: `const items = [];
test('a', () => { items.push('x', 'y'); });
test('crashes', () => { ${CRASH} });
test('b', () => { for (const item of items) expect(item).toMatchSnapshot(); });`,
    stored: {'b 1': 'x', 'b 2': 'y'},
  },
  'needs-earlier-state': {
    source: `let state = 'unset';
test('sets', () => { state = 'set'; });
test('crashes', () => { ${CRASH} });
test('reads', () => { expect(state).toMatchSnapshot(); expect(state).toMatchSnapshot('new'); });`,
    stored: {'reads 1': 'set'},
  },
  'title-like-a-hint': {
    source: `test('parse', () => { ${CRASH} });
test('parse: dates', () => { ${snap('new')} });`,
    stored: {'parse: dates 1': 'old'},
  },
  'todo-owns-nothing': {
    source: `test('crashes', () => { ${CRASH} });
test.todo('planned');
test('after', () => { ${snap('same')} });`,
    stored: {'after 1': 'same', 'planned 1': 'obsolete'},
  },
  'in-hooks': {
    source: `beforeAll(() => { ${snap('first')} });
afterEach(() => { if (expect.getState().currentTestName !== 'crashes') ${snap('each')} });
test('before', () => {});
test('crashes', () => { ${CRASH} });
test('after', () => {});`,
  },
  'in-teardown': {
    source: `/** @jest-environment ./dying-environment.js */
test('finished', () => { ${snap('new')} ${inline('new')} });`,
    stored: {'gone 1': 'obsolete'},
    extra: ['failed'],
  },
};

// Here a throw makes stock Jest lose or overwrite a snapshot, so the right answer is spelled out.
const SAFER = {
  hinted: {
    source: `test('crashes', () => { ${snap('changed')} ${inline('unsaved')} ${CRASH} ${snap('kept', 'hint')} });
test('after', () => { ${snap('same')} });`,
    stored: {'after 1': 'same', 'crashes 1': 'kept', 'crashes: hint 1': 'kept'},
    verdicts: ['failed', 'passed'],
    counts: {matched: 1, unmatched: 0},
  },
  'in-before-all': {
    source: `describe('block', () => {
  beforeAll(() => { ${CRASH} ${snap('of the hook')} });
  test('inner', () => { ${snap('kept', 'hint')} });
});`,
    stored: {' 1': 'of the hook', 'block inner: hint 1': 'kept'},
    verdicts: ['failed'],
    counts: {matched: 0, unmatched: 0},
  },
  'while-loading': {
    source: `${CRASH} test('never', () => { ${snap('kept')} });`,
    stored: {'never 1': 'kept'},
    verdicts: ['failed'],
    counts: {matched: 0, unmatched: 0},
  },
};

const FILES = {
  'dying-environment.js': `module.exports = class extends require('jest-environment-node').default {
  async teardown() { if (process.env.CRASH === 'for real') ${CRASH} await super.teardown(); }
};`,
};
for (const [name, {source, stored}] of Object.entries({...LIKE_A_THROW, ...SAFER})) {
  FILES[`${name}.test.js`] = source;
  if (stored) FILES[snapshotPath(name)] = snapshotFile(stored);
}

function outcome(seen, name) {
  const {snapshot, testResults} = resultOf(seen, `${name}.test.js`);
  return {
    verdicts: testResults.map(({status}) => status),
    counts: snapshot,
    source: seen.files[`${name}.test.js`],
    stored: seen.files[snapshotPath(name)],
  };
}

// Each crash costs a process, so only -u, which can do the most harm, gets every case.
const MAIN = ['kinds', 'no-file-yet', 'namesakes-around', 'hinted', 'namesake-crashes'];

describe.each([
  ['no flag', [], [...MAIN, 'needs-earlier-state'], {added: 6, updated: 0, unmatched: 6}],
  ['-u', ['-u'], Object.keys({...LIKE_A_THROW, ...SAFER}), {added: 6, updated: 6, unmatched: 0}],
  ['--ci', ['--ci'], MAIN, {added: 0, updated: 0, unmatched: 12}],
])('a crash with %s', (title, flags, names, counts) => {
  let stock, ours;
  beforeAll(async () => {
    // Jest 29 cannot use Prettier 3.
    const prettierPath = title === 'no flag' && jestMajor() >= 30 ? 'prettier' : null;
    const pair = twins(FILES, {abort: {crashRetries: 0}, config: {prettierPath}});
    ({stock, ours} = await pair.run([
      '-i',
      ...flags,
      '--runTestsByPath',
      ...names.map(name => `${name}.test.js`),
    ]));
  });
  const casesIn = table => names.filter(name => name in table);

  test.each(casesIn(LIKE_A_THROW))('%s: verdicts, counts and files are those of a throw', name => {
    const expected = outcome(stock, name);
    expected.verdicts.push(...(LIKE_A_THROW[name].extra ?? []));
    expect(outcome(ours, name)).toEqual(expected);
    expect(resultOf(ours, `${name}.test.js`).failureMessage).toContain('SIGSEGV');
  });

  test('snapshots before and after the crash are counted', () => {
    expect(outcome(ours, 'kinds').counts).toMatchObject({...counts, matched: 6, uncheckedKeys: ['gone 1']});
  });

  test.each(casesIn(SAFER))('%s: nothing is written, deleted or called obsolete', name => {
    const {source, stored, verdicts, counts: expected} = SAFER[name];
    expect(outcome(ours, name)).toEqual({
      verdicts,
      counts: {...expected, added: 0, updated: 0, unchecked: 0, uncheckedKeys: [], fileDeleted: false},
      source,
      stored: snapshotFile(stored),
    });
  });
});
