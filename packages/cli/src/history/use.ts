// `report --history`: says what is known of each failure, and adds the run.
import type {Verdict} from '#core/formats';
import {defaultBranches} from '#core/run-folder';
import {headOf} from '#core/stacks';
import {clip, fileKey} from '#core/text';
import {crashDetailOf, isFlaky, titlePathOf, wasCutOff} from '#core/verdicts';
import {messageFor, type Report, type ReportFile, type RunReport} from '#reporter';
import {codeOf} from './code';
import {type HistoryEvent, type HistoryRun, readHistory, storeHistory} from './format';
import {encodeRan} from './ran-tests';
import {isFailure, keyOfTest, type TestRecord, TestsInHistory} from './tests';

const LONGEST_ERROR = 120;

/** Marks the failures of `report`. */
export function useHistory(
  path: string,
  report: Report,
  runs: readonly RunReport[],
  defaultBranch: string | undefined,
): void {
  const history = readHistory(path);
  const ids = new Set(report.files.flatMap(({runId}) => runId ?? []));
  const code = codeOf(runs, path);
  const earlier = new TestsInHistory({
    ...history,
    runs: history.runs.filter(run => !run.runs.some(id => ids.has(id))),
  });
  const branches = defaultBranch ? [defaultBranch] : defaultBranches(process.cwd());
  for (const file of report.files.filter(({runId}) => runId)) {
    const known = (titlePath: string[]): Verdict['history'] =>
      knownOf(earlier, {...file, titlePath}, code, branches);
    if (file.error !== undefined) file.history = known([]);
    file.tests = file.tests.map(test =>
      isFailed(test) ? {...test, history: known(titlePathOf(test))} : test,
    );
  }

  // A shard that was not run again has been added with the first attempt.
  const stored = new Set(history.runs.flatMap(run => run.runs));
  const fresh = runs.filter(({runId}) => ids.has(runId) && !stored.has(runId));
  const files = report.files.filter(({runId}) => runId);
  const isEvidence = ({runId = '', kept}: ReportFile): boolean => !kept && !stored.has(runId);
  const {ran, sets} = encodeRan(
    files.map(file => ({key: fileKey(file), titlePaths: titlePathsIn(file), isEvidence: isEvidence(file)})),
  );
  const wasCounted = (file: ReportFile, test: Verdict): boolean =>
    Number(test.invocations) <= 1 &&
    history.runs.some(
      run =>
        run.code === code &&
        run.events.some(
          ([, project, name, titlePath]) =>
            keyOfTest({file: name, project}, titlePath) === keyOfTest(file, titlePathOf(test)),
        ),
    );
  const events = files
    .filter(isEvidence)
    .flatMap(file => eventsOf(file, report, test => wasCounted(file, test)));
  const [first] = fresh;
  const added: HistoryRun[] = first
    ? [
        {
          version: 1,
          type: 'run',
          runs: fresh.map(({runId}) => runId).sort(),
          at: new Date(first.start).toISOString(),
          commit: first.commit,
          branch: first.branch,
          code,
          ran,
          events,
        },
      ]
    : [];
  storeHistory(path, history, {runs: added, sets});
}

function knownOf(
  earlier: TestsInHistory,
  {file, project, titlePath}: Omit<TestRecord, 'events'>,
  code: string | undefined,
  branches: readonly string[],
): Verdict['history'] {
  const test = earlier.all.get(keyOfTest({file, project}, titlePath)) ?? {
    file,
    project,
    titlePath,
    events: new Map<number, HistoryEvent>(),
  };
  if (earlier.flakyRuns(test).length > 0 || earlier.hasPassedOn(code, test)) return 'flaky';
  const onDefault = test.events.get(earlier.latestRun(test, ({branch}) => branches.includes(branch ?? '')));
  return onDefault && isFailure(onDefault) ? 'default-branch' : 'new';
}

/** A test that was cut off has shown nothing. */
function isFailed(test: Verdict): boolean {
  const crash = crashDetailOf(test);
  return test.status === 'failed' && !(crash && wasCutOff(crash));
}

function titlePathsIn({tests, error}: ReportFile): string[][] {
  const ran = tests.filter(
    test => test.status === 'passed' || isFailed(test) || test.quarantined?.error !== undefined,
  );
  return ran.length > 0 || error !== undefined ? [[], ...ran.map(titlePathOf)] : [];
}

/** `wasCounted` picks a test whose failure in the run that this one continues is in the history already. */
function eventsOf(
  file: ReportFile,
  {findings = []}: Report,
  wasCounted: (test: Verdict) => boolean,
): HistoryEvent[] {
  const event = (status: HistoryEvent[0], titlePath: string[], error: string): HistoryEvent => [
    status,
    file.project,
    file.file,
    titlePath,
    clip(
      headOf(error)
        .find(line => line.trim())
        ?.trim() ?? '',
      LONGEST_ERROR,
    ),
  ];
  const ofTests = file.tests.flatMap((test): HistoryEvent[] => {
    const {quarantined, earlierErrors = []} = test;
    const path = titlePathOf(test);
    const crash = test.status === 'passed' ? crashDetailOf(test) : undefined;
    if (quarantined?.error !== undefined) return [event('quarantined-failed', path, quarantined.error)];
    if (isFailed(test)) return [event('failed', path, messageFor(test))];
    if (crash || (isFlaky(test) && !wasCounted(test)))
      return [
        event(quarantined ? 'quarantined-flaky' : 'flaky', path, crash?.message ?? earlierErrors[0] ?? ''),
      ];
    return quarantined
      ? [event(test.status === 'passed' ? 'quarantined-passed' : 'quarantined-skipped', path, '')]
      : [];
  });
  const flaky = findings.find(
    one => one.kind === 'flaky' && one.test === null && fileKey(one) === fileKey(file),
  );
  if (file.error !== undefined) return [event('failed', [], file.error), ...ofTests];
  return flaky?.kind === 'flaky' ? [event('flaky', [], flaky.message), ...ofTests] : ofTests;
}
