// What a journal shows of the code behind a death, as fields of its crash.
import type {Cause, Crash, RecordOf, Verdict} from '../formats/schemas';
import {withOwnCode} from '../stacks/frames';
import {type Evidence, lastRecord} from './evidence';
import type {Explanation} from './explain-death';

type Clues = Pick<
  Crash,
  'stack' | 'lastExpect' | 'call' | 'followed' | 'addons' | 'node' | 'allocations' | 'timedOut'
>;

export const isNativeFault = ({kind, signal}: Cause): boolean =>
  kind === 'signal' && /^SIG(?:SEGV|ABRT|BUS|ILL|FPE|TRAP)$/.test(signal ?? 'SIGSEGV');

export const hasTimedOut = (verdict: Verdict | undefined): boolean =>
  verdict?.failureMessages.some(text => text.includes('Exceeded timeout of')) ?? false;

export function cluesOf({marker, records}: Evidence, {cause, stack}: Explanation): Clues {
  const job = lastRecord(records, 'job');
  const latest = lastRecord(records, 'call');
  const heap = cause.kind === 'oom' ? lastRecord(records, 'allocations') : undefined;
  const stuck = lastRecord(records, 'stuck');
  const sampled = withOwnCode(stack, heap?.stack, stuck?.step === marker.step ? stuck.stack : undefined);
  const {stack: callSite, ...call} = latest?.call ?? {};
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
    timedOut: timedOut.length > 0 ? [...new Set(timedOut)] : undefined,
  };
}
