// Reads the traced run of a test or hook that timed out, for its lines. Nothing else is kept of that job.
import {explainDeath, lastRecord} from '#core/causes';
import {type FindingOf, timeoutState} from '#core/findings';
import {plain} from '#core/text';
import {type Outcome, recordsOf} from '../workers/contract';

type Timeout = FindingOf<'timeout'>;

export function readTrace(
  {key, testId, phase, isConcurrent}: Timeout,
  outcome: Outcome,
  replay: boolean,
): Pick<Timeout, 'lines' | 'otherLines' | 'tracedTry'> {
  const records = recordsOf(outcome);
  const again = records
    .flatMap(record => (record.type === 'finding' && record.finding.kind === 'timeout' ? record.finding : []))
    .find(finding => finding.key === key);
  if (again) {
    const serial = isConcurrent && !again.isConcurrent ? again.ms : undefined;
    // A concurrent test is watched for its awaits, which say nothing if it turns out to be busy.
    const {lines, otherLines} =
      serial && timeoutState(serial) !== 'waiting' ? ({} as Partial<Timeout>) : again;
    return {lines, otherLines, tracedTry: {outcome: 'timeout', replay, serial}};
  }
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
