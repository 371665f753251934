// What the surviving tests cover is counted. The oracle is stock Jest, where the crash is a throw.
const {CRASH, twins} = require('../support/differential');

const library = `exports.early = () => 'early';
exports.late = flag => {
  if (flag) return 'yes';
  return 'no';
};`;
const around = (name, middle) => `const {early, late} = require('./${name}');
test('before', () => { early(); late(true); });
${middle}
test('after', () => { late(false); });`;

const MIDDLES = {
  test: `test('crashes', () => { ${CRASH} });`,
  twice: `test.each([1, 2])('crashes %i', () => { ${CRASH} });`,
  'before-all': `describe('block', () => { beforeAll(() => { ${CRASH} }); test('inner', () => {}); test.todo('later'); });`,
  'after-all': `afterAll(() => { ${CRASH} });`,
};
const FILES = {'untested.js': library};
for (const [name, middle] of Object.entries(MIDDLES)) {
  FILES[`lib-${name}.js`] = library;
  FILES[`${name}.test.js`] = around(`lib-${name}`, middle);
}

const FULL = {statements: 100, branches: 100, functions: 100, lines: 100};

describe.each(['babel', 'v8'])('%s coverage', coverageProvider => {
  let stock, ours;
  beforeAll(async () => {
    const config = {
      coverageProvider,
      collectCoverageFrom: ['lib-*.js', 'untested.js'],
      coverageReporters: [['text', {file: 'table.txt'}]],
      coverageThreshold: {'./lib-*.js': FULL, './untested.js': {lines: 50}},
    };
    ({stock, ours} = await twins(FILES, {config, abort: {crashRetries: 0}}).run(['-i', '--coverage']));
  });

  test.each(Object.keys(MIDDLES))('counts each line once, with a crash in %s', name => {
    const counts = ({json}) => json.coverageMap[`<root>/lib-${name}.js`];
    expect(counts(ours)).toEqual(counts(stock));
    expect(Math.min(...Object.values(counts(ours).s))).toBe(1);
    expect(ours.json.testResults.find(file => file.name === `<root>/${name}.test.js`).message).toContain(
      'SIGSEGV',
    );
  });

  test('only the threshold that is really missed fails', () => {
    const missed = ({output}) =>
      output.match(/^Jest: .*threshold.*/gm).map(line => line.includes('untested'));
    expect(missed(ours)).toEqual([true]);
  });

  test('writes the same table', () => {
    expect(ours.files['coverage/table.txt']).toBe(stock.files['coverage/table.txt']);
    expect(ours.files['coverage/table.txt']).toContain('lib-twice.js');
  });
});
