import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import {stackOf} from '../../core/dist/errors';
import type {JournalRecord, Verdict} from '../../core/dist/formats';
import {isCircus, moduleCache, resolveFromJest} from '../../core/dist/jest-packages';
import {stringify} from '../../core/dist/json';
import type {JobReply, JobSpec, SerializedError} from '../../core/dist/protocol';
import type {Recorder} from './recorder';
import {sampleMemory} from './heap';
import type {Session} from './session';
import {recorded, type TestFramework} from './wrap-circus';

const patched = new Set<string>();

/** Runs one job through Jest's own code, with the recorder on. */
export async function runJob(
  session: Session,
  job: JobSpec,
  config: Config.ProjectConfig,
  run: () => Promise<TestResult>,
): Promise<Omit<JobReply<TestResult>, 'openHandles'>> {
  interceptCircus(config);
  const recorder = session.begin(job);
  session.tell?.({type: 'begun'});
  let result: TestResult | undefined;
  let error: SerializedError | undefined;
  try {
    result = await outOfSight(run());
  } catch (thrown) {
    error = thrown as SerializedError;
  }
  const lines = session.end(result ? undefined : stackOf(error));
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

/**
 * Puts the wrapper where Jest will look for circus. Changing `testRunner` in the config instead would
 * change the transform cache key, and so cost every user a cold cache.
 */
function interceptCircus({testRunner}: Config.ProjectConfig): void {
  const path = isCircus(testRunner) ? testRunner : resolveFromJest('jest-circus/runner');
  if (patched.has(path)) return;
  patched.add(path);
  const circus = require(path) as TestFramework & {default?: TestFramework};
  const wrapper = recorded(circus.default ?? circus);
  (moduleCache[require.resolve(path)] as NodeJS.Module).exports = Object.assign(wrapper, {
    default: wrapper,
  });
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
    const thrown = told?.failureMessages.length === verdict.failureMessages.length ? told.thrown : undefined;
    return [{type: 'result', id, verdict: {...verdict, thrown}, snapshots, standIn, unreached}];
  });
  return [...lines.filter((_, index) => records[index]?.type !== 'result'), ...verdicts.map(stringify)];
}
