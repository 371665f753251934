// A report is never greener than the run that it describes.
const {until} = require('../support/process');
const {project} = require('../support/project');
const {IN_ORDER, sign} = require('../support/stored');

const PASSES = "test('passes', () => { require('./half')(true); });";
const FILES = {
  'half.js': 'module.exports = x => {\n  if (x) return 1;\n  return 2;\n};',
  'a.test.js': PASSES,
  'throws.js': "module.exports = () => { throw new Error('no database'); };",
  'waits.js': 'module.exports = () => new Promise(() => {});',
  'stalls.js': `module.exports = () => { ${sign('pid')} return new Promise(() => setInterval(() => {}, 1000)); };`,
  'sets-status.js': 'module.exports = () => { process.exitCode = 3; };',
  'late.js': "test('passes', () => { require('timers').setTimeout(() => console.log('too late'), 300); });",
};
const outputsIn = folder => ({
  json: `${folder}/r.json`,
  junit: `${folder}/r.xml`,
  csv: `${folder}/r.csv`,
  html: `${folder}/r.html`,
});
const flagsFor = folder => Object.entries(outputsIn(folder)).flatMap(([name, path]) => [`--${name}`, path]);
const CONFIG = {...IN_ORDER, reporters: ['default', ['jest-abort/reporter', outputsIn('reporter')]]};

/** What each format says of the run: false if it passed, and otherwise whether it gives `reason`. */
function verdicts(dir, folder, reason) {
  const text = extension => dir.read(`${folder}/r.${extension}`);
  const failed = {
    json: !JSON.parse(text('json')).success,
    xml: !/<testsuites [^>]*failures="0"/.test(text('xml')),
    csv: text('csv').includes(',failed,'),
    html: text('html').includes('"status":"failed"'),
  };
  return Object.entries(failed).map(([extension, red]) => red && reason.test(text(extension)));
}
const RED = [true, true, true, true];
const GREEN = [false, false, false, false];

const THRESHOLD = ['--coverage', '--coverageProvider=v8', '--coverageThreshold={"global":{"lines":100}}'];

describe('in a folder that a green run has used', () => {
  let dir;
  const green = async () => expect((await dir.jest(['-i'])).status).toBe(0);
  beforeAll(() => void (dir = project(FILES, {config: CONFIG})));
  beforeEach(green);

  test.each([
    [
      'a globalSetup that throws',
      ['--globalSetup=./throws.js'],
      /never reached its tests: globalSetup failed/,
    ],
    ['a globalSetup that never ends', ['--globalSetup=./waits.js'], /globalSetup never finished/],
    ['no tests', ['nothing-matches'], /No tests found/],
    ['a missed coverageThreshold', THRESHOLD, /threshold.* not met|does not meet/i],
    ['a missed coverageThreshold under --forceExit', [...THRESHOLD, '--forceExit'], /threshold/i],
    ['a late log', ['--testMatch=**/late.js'], /Cannot log after tests are done[^]*too late/],
    ['a globalTeardown that throws', ['--globalTeardown=./throws.js'], /globalTeardown failed/],
    [
      'a status that something else set',
      ['--globalTeardown=./sets-status.js'],
      /exited with status 3, though no test/,
    ],
  ])('%s fails every format, from the reporter and from report', async (_, args, reason) => {
    const {status} = await dir.startJest(['-i', ...args]).done;
    const report = await dir.cli(['report', ...flagsFor('stored')]);

    expect(status).not.toBe(0);
    expect(verdicts(dir, 'reporter', reason)).toEqual(RED);
    expect(verdicts(dir, 'stored', reason)).toEqual(RED);
    expect(report.stderr).toMatch(reason);
  });

  test.each([
    ['globalSetup', /never reached its tests: it was killed/],
    ['globalTeardown', /killed after its last test/],
  ])('so does a kill in %s, from report', async (hook, reason) => {
    dir.write({pid: ''});
    const jest = dir.startJest(['-i', `--${hook}=./stalls.js`]);
    await until(() => dir.read('pid').endsWith('\n'));
    jest.child.kill('SIGKILL');
    await jest.done;
    await dir.cli(['report', ...flagsFor('stored')]);

    expect(verdicts(dir, 'stored', reason)).toEqual(RED);
    expect((await dir.cli(['status'])).stdout).toMatch(reason);
  });

  test('so does a config that Jest refuses', async () => {
    await dir.startJest(['--globalSetup=./missing.js']).done;
    await dir.cli(['report', ...flagsFor('stored')]);

    expect(verdicts(dir, 'stored', /never reached its tests/)).toEqual(RED);
  });

  test('the green run after them is green, and so is one with no tests under --passWithNoTests', async () => {
    for (const args of [[], ['nothing-matches', '--passWithNoTests']]) {
      await dir.jest(args);
      await dir.cli(['report', ...flagsFor('stored')]);

      expect([verdicts(dir, 'reporter', /^/), verdicts(dir, 'stored', /^/)]).toEqual([GREEN, GREEN]);
    }
    expect(JSON.parse(dir.read('stored/r.json')).numTotalTests).toBe(0);
  });

  test('a command that runs no tests by design is no run', async () => {
    for (const flag of ['--listTests', '--showConfig']) await dir.startJest([flag]).done;

    expect((await dir.cli(['report'])).stdout).toMatch(/\n1 passed in 1 file\n$/);
  });
});

test('under withAbort too, a run that never reached its tests replaces the one before', async () => {
  const dir = project({
    ...FILES,
    'jest.config.js': `module.exports = require('jest-abort/config').withAbort({projects: [{transform: {}}]}, {dir: 'state'});`,
  });
  await dir.jest();
  await dir.jest(['--globalSetup=./throws.js']);
  await dir.cli(['report', 'state', ...flagsFor('stored')]);

  expect(verdicts(dir, 'stored', /globalSetup failed/)).toEqual(RED);
});
