// Runs generated files under all that can make a run greener, and asks stock Jest whether any one try was green.

const {basename} = require('node:path');
const {isDeepStrictEqual} = require('node:util');
const {project} = require('../../support/project');
const {IN_ORDER, JEST, reportOf} = require('../../support/stored');
const {LUCK, LUCKS, sourceOf} = require('./files');

const byName = json => new Map(json.testResults.map(suite => [basename(suite.name), suite]));
const isGreen = suite => suite.status !== 'failed';
const verdictsOf = suite => suite.assertionResults.map(({title, status}) => `${status}: ${title}`).sort();

/** Stock Jest's results, if the failures of tests with this title did not count. */
function excusing(title, json) {
  for (const suite of json.testResults) {
    for (const test of suite.assertionResults)
      if (test.title === title && test.status === 'failed') test.status = 'pending';
    if (
      !suite.message.includes('Test suite failed to run') &&
      !suite.assertionResults.some(({status}) => status === 'failed')
    )
      suite.status = 'passed';
  }
  return json;
}

async function runOurs(sources, {abort, flags, supervised, continued, repeated, quarantined}) {
  const tests = Object.keys(sources)
    .filter(file => quarantined && file.includes('.test.'))
    .map(file => ({file, test: quarantined, until: '2999-01-01'}));
  const env = {QUARANTINED: quarantined};
  const options = {
    maxCrashes: 1e6,
    quarantine: 'quarantine.json',
    ...abort,
    ...(continued && {dir: 'state', continueFrom: 'state'}),
  };
  const made = project(
    {
      ...sources,
      'quarantine.json': {version: 1, tests},
      '.gitignore': 'lucks\n*.json\n!package.json\nnode_modules\n',
    },
    {config: {...IN_ORDER, prettierPath: null}, abort: options},
  );
  if (continued) made.commit();
  const run = async given => {
    const args = ['--ci', '--json', '--outputFile=jest.json', ...given];
    return supervised
      ? made.cli(['run', '--max-runs=200', '--', ...JEST, ...args], {env})
      : made.startJest(args, {env}).done;
  };
  if (continued || repeated) await run(continued.flags ?? flags);
  const before = Object.keys(sources).map(name => [name, made.lines(`lucks/${name}.log`).length]);
  const {status, output} = await run(flags);
  if (!made.exists('jest.json')) throw new Error(`Jest gave no result:\n${output}`);
  const dirs = continued ? ['state'] : [];
  return {
    status,
    jest: byName(JSON.parse(made.read('jest.json'))),
    report: byName((await reportOf(made, dirs)).json),
    reportStatus: (await made.cli(['report', '--fail', ...dirs])).status,
    /** What the file noted in any run, and in the last. */
    notesOf(name) {
      const all = made.lines(`lucks/${name}.log`);
      return {all, last: all.slice(new Map(before).get(name))};
    },
  };
}

/** `stock` has the file's result for each luck. */
function faultsOf(name, stock, ours, {abort = {}, flags, continued, repeated, kills, quarantined}) {
  const [suite, notes] = [ours.jest.get(name), ours.notesOf(name)];
  const drawn = LUCKS.filter(luck => notes.all.includes(`luck ${luck}`));
  const died = notes.last.includes('died');
  const showsCrash = suite.assertionResults.some(({failureDetails = []}) => failureDetails[0]?.crash);
  const isKept = notes.last.length === 0;
  // The lucks of the run that counts: this one, or the one before if the file was kept.
  const from = isKept ? 0 : (LUCKS.find(luck => notes.last.includes(`luck ${luck}`)) ?? 0);
  const triesFrom = first => stock.slice(first, first + 1 + (abort.retryFailed ?? 0));
  const tries = triesFrom(from);
  const orderOf = given => given.filter(flag => !/^-[iw]/.test(flag)).join();
  const mayContinue =
    continued && !quarantined && !abort.isolate && orderOf(continued.flags ?? flags) === orderOf(flags);
  const isPlain = !notes.all.some(note => note.startsWith('died')) && !kills;
  const checks = {
    'green, though no try was': isGreen(suite) && !drawn.some(luck => isGreen(stock[luck])),
    'kept, though it did not pass at once':
      repeated && isKept && isGreen(suite) && notes.all.includes('luck 1'),
    'green after a crash': isGreen(suite) && died && abort.flakyCrashes !== 'pass',
    'a crash is not reported': died && !showsCrash,
    'red, though a try was green':
      isPlain && !isGreen(suite) && [...tries, ...(mayContinue ? triesFrom(0) : [])].some(isGreen),
    'verdicts of no one try':
      isPlain && !continued && !tries.some(one => isDeepStrictEqual(verdictsOf(one), verdictsOf(suite))),
    'the report differs': isGreen(ours.report.get(name)) !== isGreen(suite),
    'a quarantined failure is shown as passed':
      isPlain &&
      !continued &&
      suite.assertionResults.some(
        test =>
          test.status === 'passed' &&
          tries.every(one =>
            one.assertionResults.every(({title, status}) => title !== test.title || status !== 'passed'),
          ),
      ),
    'the status is greener': !isGreen(suite) && (ours.status === 0 || ours.reportStatus === 0),
  };
  return Object.keys(checks).filter(fault => checks[fault]);
}

/** For each file: its faults, whether it is green, whether stock Jest's first try was, and whether an earlier run's pass was kept. */
async function check(files, setting) {
  const named = files.map((file, index) => [`f${index}.test.js`, sourceOf(file)]);
  const sources = {'luck.js': LUCK, ...Object.fromEntries(named)};
  const plain = project(sources, {config: {...IN_ORDER, preset: undefined, prettierPath: null}});
  const runStock = async () => {
    const flags = setting.flags.filter(flag => !/^-[iw]/.test(flag));
    const results = [];
    for (const luck of LUCKS)
      results.push(
        byName(
          excusing(
            setting.quarantined,
            (await plain.jest(['-i', '--ci', ...flags], {env: {LUCK: String(luck)}})).json,
          ),
        ),
      );
    return results;
  };
  const [stock, ours] = await Promise.all([runStock(), runOurs(sources, setting)]);
  return named.map(([name]) => {
    const ofFile = stock.map(results => results.get(name));
    return {
      faults: faultsOf(name, ofFile, ours, setting),
      green: isGreen(ours.jest.get(name)),
      greenAtFirst: isGreen(ofFile[0]),
      kept: isGreen(ours.jest.get(name)) && ours.notesOf(name).last.length === 0,
    };
  });
}

module.exports = {check};
