// What a journal shows of the code behind a death, as fields of its crash.
import type {Call, Crash, JournalRecord, RecordOf, Verdict} from '../formats/schemas';
import {withOwnCode} from '../stacks/frames';
import {originalStack} from '../stacks/source-position';
import {type Evidence, lastRecord} from './evidence';
import type {Explanation} from './explain-death';

type Clues = Pick<
  Crash,
  | 'stack'
  | 'lastExpect'
  | 'call'
  | 'followed'
  | 'addons'
  | 'node'
  | 'allocations'
  | 'timedOut'
  | 'lateRequire'
>;

/** The name of the call by which a process sends itself a signal. */
export const OWN_SIGNAL = 'process.kill';

/** The call that was in progress at the end of a journal, with its stack as the user wrote it. */
export function lastCall(records: readonly JournalRecord[]): Call | undefined {
  const {call, sourceMaps} = lastRecord(records, 'call') ?? {};
  return call ? {...call, stack: originalStack(call.stack, sourceMaps)} : undefined;
}

export const isNativeFault = ({cause: {kind, signal}, call}: Pick<Crash, 'cause' | 'call'>): boolean =>
  kind === 'signal' &&
  call?.name !== OWN_SIGNAL &&
  /^SIG(?:SEGV|ABRT|BUS|ILL|FPE|TRAP)$/.test(signal ?? 'SIGSEGV');

export const hasTimedOut = (verdict: Verdict | undefined): boolean =>
  verdict?.failureMessages.some(text => text.includes('Exceeded timeout of')) ?? false;

export function cluesOf({marker, records}: Evidence, {cause, stack}: Explanation): Clues {
  const job = lastRecord(records, 'job');
  const latest = lastRecord(records, 'call');
  const heap = cause.kind === 'oom' ? lastRecord(records, 'allocations') : undefined;
  const stuck = lastRecord(records, 'stuck');
  const sampled = withOwnCode(stack, heap?.stack, stuck?.step === marker.step ? stuck.stack : undefined);
  const {stack: callSite, ...call} = lastCall(records) ?? {};
  const returned = records.findLast(
    (record): record is RecordOf<'call'> => record.type === 'call' && record.call?.kind === 'native',
  );
  const timedOut = records.flatMap(record =>
    record.type === 'result' && hasTimedOut(record.verdict) ? record.verdict.fullName : [],
  );
  return {
    stack: callSite ?? (cause.kind === 'exit' ? stack : undefined) ?? sampled,
    lastExpect: (cause.kind === 'oom' && lastRecord(records, 'expect')?.stack) || undefined,
    call: latest?.call ? (call as Crash['call']) : undefined,
    followed: latest?.unfollowed && {last: returned?.call?.name, unfollowed: latest.unfollowed},
    // A journal from an earlier release has neither `node` nor `addons`.
    addons:
      job?.node === undefined
        ? undefined
        : [
            ...(job.addons ?? []).map(addon => ({...addon, inherited: true})),
            ...records.flatMap(record => (record.type === 'addon' ? record.addon : [])),
          ],
    node: job?.node,
    allocations: heap?.sites,
    lateRequire: lastRecord(records, 'fatal')?.lateRequire,
    timedOut: timedOut.length > 0 ? [...new Set(timedOut)] : undefined,
  };
}
