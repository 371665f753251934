import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {JournalRecord, Verdict} from '#core/formats';
import {type JobReply, type JobSpec, type SerializedError, stringify} from '#core/protocol';
import {groupBy, sampleMemory} from '#core/system';
import {stackOf} from '#core/text';
import {forJournal} from '#core/verdicts';
import {swapCircus} from '../internals/circus-swap';
import type {Recorder} from '../recording/recorder';
import type {Session} from '../recording/session';
import {recorded} from '../recording/wrap-circus';
import {linger} from '../waiting/linger';

/** Runs one job through Jest's own code, with the recorder on. */
export async function runJob(
  session: Session,
  job: JobSpec,
  config: Config.ProjectConfig,
  run: () => Promise<TestResult>,
): Promise<JobReply<TestResult>> {
  swapCircus(config, recorded);
  const recorder = session.begin(job);
  session.send({type: 'begun'});
  let result: TestResult | undefined;
  let error: SerializedError | undefined;
  try {
    result = await withoutAsyncFrames(run());
  } catch (thrown) {
    error = thrown as SerializedError;
  }
  if (recorder.thrown) session.log.probes?.noteFailure(undefined, [[]], recorder.thrown.value);
  const hasWork = await session.log.probes?.hasWork(job);
  const left = session.log.probes?.end(job, hasWork) ?? {openFiles: []};
  const lines = session.end(result ? undefined : stackOf(error));
  if (job.linger?.afterFile) await linger(job.linger.ms, () => undefined);
  const {isOnlyJob} = recorder.job;
  const order = result ? idsOf(result.testResults, recorder.outcome.order) : [];
  const journal =
    result && !isOnlyJob ? withFinalVerdicts(lines, result, order, recorder.outcome.leftOut) : lines;
  return {
    result,
    error,
    journal,
    order,
    ...left,
    lateErrors: recorder.lateErrors,
    details: session.log.takeDetails(),
    ignoredPlan: isOnlyJob !== job.isOnlyJob || undefined,
    memory: sampleMemory(),
  };
}

/** Ends the chain that async stack traces follow, or our frames would be printed under every failure. */
function withoutAsyncFrames<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => void work.then(value => resolve(value), reject));
}

/** The id of each of Jest's verdicts, by its titles, or '' if no test has them. Duplicates are matched in order. */
export function idsOf(
  verdicts: ReadonlyArray<Pick<Verdict, 'ancestorTitles' | 'title'>>,
  tests: Recorder['outcome']['order'],
): string[] {
  const byTitles = groupBy(tests.toReversed(), ({titlePath}) => JSON.stringify(titlePath));
  return verdicts.map(
    ({ancestorTitles, title}) => byTitles.get(JSON.stringify([...ancestorTitles, title]))?.pop()?.id ?? '',
  );
}

/** Circus can still change a verdict after the test is done, so Jest's result replaces the journal's. */
function withFinalVerdicts(
  lines: string[],
  result: TestResult,
  ids: string[],
  leftOut: Set<string>,
): string[] {
  const records = lines.map(line => JSON.parse(line) as JournalRecord);
  const results = new Map(
    records.flatMap(record => (record.type === 'result' ? [[record.id, record] as const] : [])),
  );
  for (const [index, id] of ids.entries()) {
    if (id === '' || leftOut.has(id)) continue;
    const verdict = result.testResults[index] as Verdict;
    const {snapshots, standIn, unreached, verdict: early} = results.get(id) ?? {};
    // By now Jest has copied the errors into plain objects.
    const thrown =
      early?.failureMessages.length === verdict.failureMessages.length ? early.thrown : undefined;
    results.set(id, {
      type: 'result',
      id,
      verdict: {...forJournal(verdict), thrown},
      snapshots,
      standIn,
      unreached,
    });
  }
  return [
    ...lines.filter((_, index) => records[index]?.type !== 'result'),
    ...[...results.values()].map(stringify),
  ];
}
