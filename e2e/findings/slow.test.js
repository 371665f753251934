// Where a run's time goes. The modules spin for known times, so each figure has a floor.
const {project} = require('../support/project');

const spin = ms => `for (const end = Date.now() + ${ms}; Date.now() < end; );`;
const files = {
  'node_modules/icons/index.js': "for (const name of 'abc') require('./' + name);",
  ...Object.fromEntries([...'abc'].map(name => [`node_modules/icons/${name}.js`, spin(100)])),
  'toolbar.js': `// One icon.\nrequire('icons');\n${spin(60)}`,
  'slow-transform.js': `exports.process = code => { ${spin(200)} return {code}; };`,
  'a.test.js': `require('./toolbar');\ndescribe('bar', () => { beforeEach(() => { ${spin(50)} }); test('one', () => {}); test('two', () => { ${spin(150)} }); });`,
  'b.test.js': "require('./toolbar');\ntest('three', () => {});",
};
const config = {transform: {'toolbar\\.js$': './slow-transform.js'}};

test('slow divides the time, and counts a nested import once', async () => {
  const made = project(files, {config});
  const {stderr} = await made.jest(['-i', '--no-cache'], {env: {JEST_ABORT_FINDINGS_SLOW_IMPORT: 'warn'}});
  const {stdout} = await made.cli(['slow']);
  const {ms, parts, imports, hooks, tests} = JSON.parse((await made.cli(['slow', '--json'])).stdout);
  const sum = numbers => numbers.reduce((total, one) => total + Number(one), 0);

  expect(stderr).not.toContain('jest-abort:');
  expect(sum(stdout.split('\n')[0].match(/\d+(?=%)/g))).toBe(100);
  expect(stdout).toMatch(/^icons: .*, loading 4 modules in each of 2 files\. Required at toolbar\.js:2\.$/m);
  expect(stdout).toMatch(/^toolbar\.js: .* in 2 files\./m);
  expect(stdout).toMatch(/Slowest hooks:\n.* a\.test\.js › bar › beforeEach \(2 calls\)/);
  expect(sum(Object.values(parts))).toBe(ms);
  expect(sum(imports.map(one => one.ms))).toBeLessThanOrEqual(parts.imports + 4);
  const floors = [
    [imports[0].ms, 590],
    [parts.transform, 195],
    [hooks[0].ms, 95],
    [tests[0].ms, 195],
  ];
  expect(floors.filter(([measured, floor]) => measured < floor)).toEqual([]);
});

test('timings leave out transforming', async () => {
  const made = project(files, {config});
  await made.jest(['b.test.js', '--no-cache']);
  await made.cli(['report', '--timings', 'timings.json']);
  const {
    files: [whole],
    parts,
  } = JSON.parse((await made.cli(['slow', '--json'])).stdout);
  const [recorded] = made.read('timings.json').match(/(?<=b\.test\.js"\D+)\d+/);

  expect(parts.transform).toBeGreaterThanOrEqual(195);
  expect(Number(recorded)).toBeLessThanOrEqual(whole.ms - parts.transform + 2);
});

test('by default, slow says how to time each import, and gives the rest', async () => {
  const made = project({'a.test.js': "test('one', () => {});"}, {config: {transform: {}}});
  await made.jest();

  expect((await made.cli(['slow'])).stdout).toMatch(
    /^.* imports \d+%.*\nTo see what each import takes.*SLOW_IMPORT=warn[^]*Slowest files:\n.*a\.test\.js/,
  );
});
