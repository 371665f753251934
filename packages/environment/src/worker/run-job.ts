import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {JournalRecord, Origin, Verdict} from '#core/formats';
import {type JobReply, type JobSpec, type SerializedError, stringify} from '#core/protocol';
import {oneLine, stackOf} from '#core/text';
import {forJournal} from '#core/verdicts';
import {swapCircus} from '../internals/circus-swap';
import type {Recorder} from '../recording/recorder';
import type {Session} from '../recording/session';
import {recorded} from '../recording/wrap-circus';
import {linger} from '../waiting/linger';
import {sampleMemory} from './heap';

/** Runs one job through Jest's own code, with the recorder on. */
export async function runJob(
  session: Session,
  job: JobSpec,
  config: Config.ProjectConfig,
  run: () => Promise<TestResult>,
): Promise<Omit<JobReply<TestResult>, 'openHandles'>> {
  swapCircus(config, recorded);
  const recorder = session.begin(job);
  session.tell?.({type: 'begun'});
  let result: TestResult | undefined;
  let error: SerializedError | undefined;
  try {
    result = await outOfSight(run());
  } catch (thrown) {
    error = thrown as SerializedError;
  }
  if (result?.failureMessage) result.failureMessage += describeStrays(recorder.strays);
  const lines = session.end(result ? undefined : stackOf(error));
  if (job.linger?.afterFile) await linger(job.linger.ms, () => undefined);
  const journal = result && !job.alone ? withFinalVerdicts(lines, result, recorder) : lines;
  return {
    result,
    error,
    journal,
    order: recorder.outcome.order,
    memory: sampleMemory(),
  };
}

/** Ends the chain that async stack traces follow, or our frames would be printed under every failure. */
function outOfSight<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => void work.then(value => resolve(value), reject));
}

/** Circus can still change a verdict after the test is done, so a job that finished has the last word. */
function withFinalVerdicts(lines: string[], result: TestResult, {outcome}: Recorder): string[] {
  const records = lines.map(line => JSON.parse(line) as JournalRecord);
  const earlier = new Map(
    records.flatMap(record => (record.type === 'result' ? [[record.id, record] as const] : [])),
  );
  const verdicts = outcome.order.flatMap((id, index): JournalRecord[] => {
    const verdict = result.testResults[index] as Verdict | undefined;
    if (!verdict || outcome.leftOut.has(id)) return [];
    const {snapshots, standIn, unreached, verdict: told} = earlier.get(id) ?? {};
    // By now Jest has copied the errors into plain objects.
    const thrown = told?.failureMessages.length === verdict.failureMessages.length ? told.thrown : undefined;
    return [{type: 'result', id, verdict: {...forJournal(verdict), thrown}, snapshots, standIn, unreached}];
  });
  return [...lines.filter((_, index) => records[index]?.type !== 'result'), ...verdicts.map(stringify)];
}

function describeStrays(strays: readonly Origin[]): string {
  const names = new Set(
    strays.map(({file, test}) => (test === null ? file : `the test "${test}" in ${file}`)),
  );
  return [...names]
    .map(
      name =>
        `\n  jest-abort: an error here came from work that was started by ${oneLine(name)}, and not waited for.\n`,
    )
    .join('');
}
