const fc = require('fast-check');
const {crashSchema} = require('../src/formats/schemas');
const {crashDetailOf, isNotRun} = require('../src/verdicts/kinds');
const {build, decisions, files, policies, sometimes} = require('./support/arbitraries');
const {MAX_CONCURRENCY, runFile} = require('./support/simulator');

const SETTINGS = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 500),
};
const check = (...parts) => fc.assert(fc.property(...parts), SETTINGS);

const anyRun = fc.record({
  file: files(),
  policy: policies,
  answers: decisions,
  haltAfter: sometimes(fc.nat(4), 5),
});

function simulate({file: shape, policy, answers, haltAfter}) {
  const file = build(shape);
  const decide = answers && (count => answers[count % answers.length]);
  return {file, ...runFile(file, {...policy, decide, haltAfter})};
}

const failedAsCrash = ({verdict}) => verdict.status === 'failed' && crashDetailOf(verdict) !== undefined;
const testsOf = verdicts => verdicts.filter(({id}) => id !== null);

describe('for any file, deaths and policy', () => {
  test('the run ends, and each test that any load defined gets exactly one verdict', () => {
    check(anyRun, run => {
      const {file, verdicts} = simulate(run);
      const ids = testsOf(verdicts).map(({id}) => id);
      expect(ids.sort()).toEqual([...file.defined.keys()].sort());
    });
  });

  test('only a test that was running at a death fails as a crash, and only one that ran passes', () => {
    check(anyRun, run => {
      const {file, verdicts} = simulate(run);
      const blamed = testsOf(verdicts).filter(failedAsCrash);
      expect(blamed.filter(({id}) => !file.present.has(id))).toEqual([]);
      const passed = testsOf(verdicts).filter(({verdict}) => verdict.status === 'passed');
      expect(passed.filter(({id}) => !file.starts.has(id))).toEqual([]);
    });
  });

  test('a crash counts as flaky only after an untraced try has got through', () => {
    check(anyRun, run => {
      const {progress} = simulate(run);
      for (const {history} of progress.incidents.filter(({state}) => state === 'survived'))
        expect(history.map(({outcome}) => outcome).join()).toMatch(/passed(?:-alone)?(?:,|$)/);
    });
  });

  test('a crash always shows, and fails something unless the user asked otherwise', () => {
    check(anyRun, run => {
      const {crashes, verdicts} = simulate(run);
      const excusable =
        run.policy.flakyCrashes === 'pass' || crashes.some(({decision}) => decision === 'skip');
      const shown = verdicts.some(judged =>
        excusable ? crashDetailOf(judged.verdict) : failedAsCrash(judged),
      );
      expect(shown).toBe(crashes.length > 0);
      for (const crash of crashes) crashSchema.parse(crash);
    });
  });
});

/** What each test would get, in source order, if every fault were a thrown error. */
function expectedStatuses(node, doomed = false) {
  if (node.children)
    return node.children.flatMap(child => expectedStatuses(child, doomed || Boolean(node.beforeAll)));
  return [node.off ?? (doomed || node.fault || node.fails ? 'failed' : 'passed')];
}

describe('for a file whose tests and hooks crash every time', () => {
  const unlimited = policies
    .filter(({resume}) => resume !== 'off')
    .map(policy => ({...policy, maxCrashesPerFile: Infinity}));

  test('every test gets the verdict it would have had if the crashes had been thrown errors', () => {
    check(files({steady: true}), unlimited, (file, policy) => {
      const {verdicts} = simulate({file, policy});
      expect(testsOf(verdicts).map(({verdict}) => verdict.status)).toEqual(expectedStatuses(file.root));
    });
  });

  test('under a limit, a test gets that verdict or is reported as not run', () => {
    check(files({steady: true}), policies, (file, policy) => {
      const expected = expectedStatuses(file.root);
      const wrong = testsOf(simulate({file, policy}).verdicts).filter(
        ({verdict}, index) => verdict.status !== expected[index] && !isNotRun(verdict),
      );
      expect(wrong).toEqual([]);
    });
  });

  test('a test starts at most once more for each crash, however long the file is', () => {
    const resuming = unlimited
      .filter(({resume}) => resume !== 'replay')
      .map(policy => ({...policy, flakyCrashes: 'fail'}));
    check(files({steady: true}), resuming, (shape, policy) => {
      const {file, progress} = simulate({file: shape, policy});
      // One replay confirms each crash but the first, and a second finds which concurrent test it was.
      const inFlight = progress.incidents.filter(({ids}) => file.defined.get(ids[0])?.concurrent).length;
      // A hook with no test left to run is reached again only by a replay: for each retry, and once to trace it.
      const lateHooks = progress.incidents.filter(({kind}) => kind === 'entry').length;
      const experiments = progress.incidents
        .flatMap(({history}) => history)
        .filter(({state}) => state === 'experiment' || state === 'trace').length;
      const replays =
        policy.resume === 'auto'
          ? progress.incidents.length +
            progress.overruled.length +
            (policy.crashRetries + 1) * lateHooks +
            2 * inFlight +
            experiments
          : 0;
      for (const [id, starts] of file.starts) {
        const {fault, concurrent} = file.defined.get(id);
        // A concurrent test also goes down with each neighbour: in a resumed worker, and in the replay that confirms it.
        const most =
          (fault ? 2 + policy.crashRetries : 1 + replays) + (concurrent ? 2 * (MAX_CONCURRENCY - 1) : 0);
        expect(starts).toBeLessThanOrEqual(most);
      }
    });
  });
});
