// Runs a test or hook that timed out once more, traced, to learn its lines. Nothing else is kept of that job.
import {explainDeath, lastRecord} from '#core/causes';
import type {FindingOf, JournalRecord} from '#core/formats';
import {timeoutState} from '#core/messages';
import type {Plan} from '#core/protocol';
import {plain} from '#core/text';
import type {Outcome} from '../workers/contract';

type Timeout = FindingOf<'timeout'>;
type Try = Pick<Timeout, 'lines' | 'tracedTry'>;

/** `base` has the file's known tests, and leaves out those that must not run. `run` gives nothing if the run has ended. */
export async function traceTimeout(
  timeout: Timeout,
  base: Plan,
  mayReplay: boolean,
  run: (plan: Plan) => Promise<Outcome | undefined>,
): Promise<Try> {
  const {key, testId, ms} = timeout;
  const watch = timeoutState(ms) === 'waiting' ? 'awaits' : 'cpu';
  const plan: Plan = {...base, purpose: 'timeout', timedOut: {key, lastTest: testId, watch}};
  const alone = await run({...plan, mode: 'resume', only: [testId]});
  const first = alone ? readTry(timeout, alone, false) : {};
  if (!alone || first.tracedTry?.outcome === 'timeout' || !mayReplay) return first;
  const replay = await run({...plan, mode: 'replay'});
  return replay ? readTry(timeout, replay, true) : first;
}

export const recordsOf = (outcome: Outcome): readonly JournalRecord[] =>
  outcome.kind === 'replied'
    ? outcome.reply.journal.map(line => JSON.parse(line) as JournalRecord)
    : outcome.evidence.records;

function readTry({key, testId, phase}: Timeout, outcome: Outcome, replay: boolean): Try {
  const records = recordsOf(outcome);
  const again = records
    .flatMap(record => (record.type === 'finding' && record.finding.kind === 'timeout' ? record.finding : []))
    .find(finding => finding.key === key);
  if (again) return {lines: again.lines, tracedTry: {outcome: 'timeout', replay}};
  const ms = lastRecord(records, 'watched')?.ms;
  if (ms === undefined && outcome.kind !== 'replied') {
    const {death, stderr} = outcome.evidence;
    const {reason} = explainDeath(death, lastRecord(records, 'fatal'), stderr?.text ?? '');
    return {tracedTry: {outcome: 'died', replay, reason}};
  }
  if (ms === undefined) return {tracedTry: {outcome: 'not-reached', replay}};
  const [failure] = records.flatMap(record => {
    if (phase === 'afterAll') return record.type === 'error' && record.hook === key ? record.message : [];
    // After a beforeAll hook, only a failure that kept the test from running is the hook's.
    const isIts =
      record.type === 'result' && record.id === testId && (phase !== 'beforeAll' || record.unreached);
    return isIts ? record.verdict.failureMessages : [];
  });
  const reason = failure && plain(failure).split('\n', 1)[0];
  return {tracedTry: {outcome: failure === undefined ? 'passed' : 'failed', ms, replay, reason}};
}
