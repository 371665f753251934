// How an incident goes from one state to the next. The rule behind the table: evidence only chooses what
// to try. Only an untraced job in a fresh process can move the blame, or show that a crash is flaky.
import {isNativeFault} from '../causes/clues';
import {isPhase, keyOf, targetOf} from '../causes/target';
import type {Crash} from '../formats/schemas';
import {fullName} from '../text/names';
import {
  hasRunThrough,
  hasSeen,
  type Incident,
  isOpen,
  latestCrash,
  type Outcome,
  type Policy,
  type Progress,
  type State,
} from './progress';
import {mayReplay} from './trust';

/** However often a plugin returns 'retry', one test or hook is tried this many times at most. */
export const MAX_PLUGIN_TRIES = 10;

/** A traced job that dies elsewhere uses up one of these. So does an untraced one that runs concurrent suspects. */
const MOST_TRACES = 2;

export interface Context {
  policy: Policy;
  /** A limit has been reached, so only the tries that decide are still made. */
  stopped: boolean;
  /** As in Progress. */
  stalls: number;
  seesFailures: boolean;
}

type Condition = (incident: Incident, context: Context) => boolean;

interface Transition {
  /** Any state, if absent. */
  from?: State[];
  on: Outcome[];
  when?: Condition;
  to: State;
}

const TRIES: State[] = ['retry', 'confirm', 'serial'];

/** The first row that fits applies. If none does, the state stays. */
const TRANSITIONS: Transition[] = [
  {on: ['died', 'lead'], when: hasLeadToTest, to: 'experiment'},
  {on: ['died'], when: mayRunSerially, to: 'serial'},
  {on: ['died'], when: mayRetry, to: 'retry'},
  {on: ['died'], when: wantsTrace, to: 'trace'},
  {on: ['died'], when: needsNoThrow, to: 'failed'},
  {on: ['died'], to: 'throw'},

  // The lead was wrong, or the experiment was unclear. What the marker named keeps the blame.
  {from: ['experiment'], on: ['waited', 'threw'], when: mayRetry, to: 'retry'},
  {from: ['experiment'], on: ['waited', 'threw'], when: wantsTrace, to: 'trace'},
  {from: ['experiment'], on: ['missed'], when: hasLeadToTest, to: 'experiment'},
  {from: ['experiment'], on: ['missed'], when: isConcurrent, to: 'throw'},

  {from: ['retry'], on: ['passed-traced'], when: suspectsEarlierWork, to: 'trace'},
  {from: ['retry', 'trace'], on: ['passed-traced'], when: mayRetry, to: 'confirm'},
  {from: ['trace'], on: ['passed-traced'], when: wasTracedAlone, to: 'trace'},
  {from: ['trace'], on: ['cut-off'], when: wantsTrace, to: 'trace'},
  {from: ['trace'], on: ['cut-off'], to: 'throw'},
  {from: TRIES, on: ['passed-alone', 'failed-alone'], when: replays, to: 'confirm'},
  {
    from: ['serial'],
    on: ['passed'],
    when: (...given) => isConcurrent(given[0]) && replays(...given),
    to: 'confirm',
  },
  {from: TRIES, on: ['passed', 'passed-alone'], to: 'survived'},
  {from: ['confirm'], on: ['missed'], when: incident => hasSeen(incident, 'passed-alone'), to: 'survived'},

  {
    from: [...TRIES, 'trace', 'experiment', 'throw'],
    on: ['passed', 'passed-alone', 'failed-alone', 'passed-traced', 'unreached', 'threw', 'waited', 'missed'],
    to: 'failed',
  },
];

/** `first` is true for an incident's first crash, which is not added to its history. */
export function advance(before: Incident, outcome: Outcome, context: Context, first = false): Incident {
  const {state, history} = before;
  const incident = {...before, history: first ? history : [...history, {state, outcome}]};
  const row = TRANSITIONS.find(
    ({from, on, when}) =>
      on.includes(outcome) && (from?.includes(state) ?? true) && (when?.(incident, context) ?? true),
  );
  const hypothesis = row?.to === 'experiment' ? nextHypothesis(incident) : undefined;
  return {
    ...incident,
    state: row?.to ?? state,
    hypotheses: hypothesis ? [...incident.hypotheses, hypothesis] : incident.hypotheses,
    // Concurrent tests that no experiment could tell apart all keep the blame.
    kind: row?.to === 'throw' && isConcurrent(incident) ? 'tests' : incident.kind,
  };
}

/**
 * A running test or hook is cleared if the death still happens with a wait in its place. Where several or
 * none were running, the lead is blamed if the death does not happen in its absence.
 * Example: test a leaves a timer that exits. If it fired during b, a wait replaces b, and a is blamed if the
 * worker still dies. If it fired during teardown, a's body is left out, and a is blamed if the worker survives.
 */
export const experimentOf = ({target}: Incident): 'wait' | 'absence' =>
  target.type === 'test' || target.type === 'hook' ? 'wait' : 'absence';

export const comesLast = ({phase}: Crash): boolean => phase === 'afterAll' || phase === 'teardown';

/** Whether tracing calls or the heap can add to what is known. An exit with no stack came from native code. */
export const isWorthWatching = ({cause, call, stack}: Crash): boolean =>
  !call && (cause.kind === 'oom' || isNativeFault({cause}) || (cause.kind === 'exit' && !stack));

/** A job is traced only if every open incident wants that, and not straight after one that left a death unconfirmed. */
export function isTracedJob({incidents, lastTraceUnconfirmed}: Progress, policy: Policy): boolean {
  const open = incidents.filter(isOpen);
  return open.length > 0 && open.every(incident => isTraced(incident, policy)) && !lastTraceUnconfirmed;
}

export const awaitsTrace = ({state, kind}: Incident): boolean => state === 'trace' && kind !== 'suspects';

function isTraced(incident: Incident, {flakyCrashes}: Policy): boolean {
  if (incident.state === 'trace') return true;
  const believable = flakyCrashes === 'fail' && !hasSeen(incident, 'passed-traced');
  return incident.state === 'retry' && believable && lacksEvidence(incident, incident.crashes[0]);
}

export function mayRetry({kind, crashes}: Incident, {policy, stalls}: Context): boolean {
  const crash = latestCrash({crashes});
  const tries = crashes.length;
  if (kind === 'suspects' || crash.phase === 'idle' || crash.leftBehind || crash.movedBy) return false;
  if (crash.decision) return crash.decision === 'retry' && tries < MAX_PLUGIN_TRIES;
  if (crash.cause.kind === 'hang') return false;
  if (kind === 'tests' || crash.phase === 'beforeAll') return tries <= policy.crashRetries;
  if (comesLast(crash))
    return (policy.flakyCrashes === 'pass' || mayReplay(policy)) && tries <= policy.crashRetries;
  return stalls <= policy.reloads;
}

function mayRunSerially(incident: Incident, {policy, stalls}: Context): boolean {
  if (incident.kind !== 'suspects') return false;
  if (!hasBeenIn(incident, 'serial')) return true;
  if (!isConcurrent(incident)) return stalls <= policy.reloads;
  return stuckIds(incident).length > stuckIds({crashes: incident.crashes.slice(0, -1)}).length;
}

/** The suspects that timed out when run one at a time. They keep running, and so overlap the next ones. */
export function stuckIds({crashes}: {crashes: readonly Crash[]}): string[] {
  const stuck = crashes.flatMap(({serial, blamed, timedOut}) =>
    blamed.tests.filter(({titlePath}) => serial && timedOut?.includes(fullName(titlePath))),
  );
  return [...new Set(stuck.map(({id}) => id))];
}

function hasLeadToTest(incident: Incident, context: Context): boolean {
  const {kind, target, lead} = incident;
  const hypothesis = nextHypothesis(incident)?.lead;
  // A quarantine must not excuse another test's work.
  if (!hypothesis || context.stopped || (isDecided(incident) && !latestCrash(incident).quarantined))
    return false;
  if (isConcurrent(incident)) {
    const canChoose = lead !== undefined || !wantsTrace(incident, context);
    return (
      hasBeenIn(incident, 'serial') &&
      canChoose &&
      replays(incident, context) &&
      latestCrash(incident).cause.kind !== 'hang'
    );
  }
  if (target.type === 'unknown' || (target.type === 'phase' && !isPhase(target, 'between', 'teardown')))
    return false;
  // Imports and hooks run again in a resumed worker too.
  return replays(incident, context) || (kind === 'tests' && targetOf(hypothesis.blamed).type === 'leftover');
}

/** Each lead is tested once. Concurrent tests are left out in turn, beginning with the lead if it is one of them. */
function nextHypothesis(incident: Incident): Crash | undefined {
  const {lead, hypotheses} = incident;
  if (!isConcurrent(incident))
    return hypotheses.some(tried => tried.lead?.blamed.key === lead?.lead?.blamed.key) ? undefined : lead;
  const left = latestCrash(incident).blamed.tests.filter(
    ({id}) => !hypotheses.some(tried => tried.lead?.blamed.key === id),
  );
  if (left.some(({id}) => id === lead?.lead?.blamed.key)) return lead;
  const [test] = left;
  if (!test) return undefined;
  const blamed: Crash['blamed'] = {
    kind: 'tests',
    key: keyOf({type: 'test', id: test.id}),
    tests: [test],
    entry: test.titlePath,
  };
  const crash = incident.crashes.findLast(({traced}) => traced) ?? latestCrash(incident);
  return {
    ...crash,
    timedOut: undefined,
    running: latestCrash(incident).running,
    lead: {blamed, location: null, command: crash.command},
  };
}

function wantsTrace(incident: Incident, context: Context): boolean {
  const {policy, stopped} = context;
  const crash = latestCrash(incident);
  const traces = incident.history.filter(({state}) => state === 'trace').length;
  if (stopped || crash.traced || isDecided(incident) || traces >= MOST_TRACES) return false;
  if (isConcurrent(incident))
    return replays(incident, context) && !hasBeenIn(incident, 'experiment') && crash.cause.kind !== 'hang';
  const reachable = incident.kind === 'tests' || mayReplay(policy) || policy.flakyCrashes === 'pass';
  return policy.crashRetries > 0 && reachable && lacksEvidence(incident, crash);
}

function lacksEvidence({target}: Incident, crash: Crash): boolean {
  const traceable = target.type === 'test' || target.type === 'hook' || isPhase(target, 'teardown');
  if (!traceable || crash.leftBehind || crash.cause.kind === 'hang') return false;
  return isWorthWatching(crash) || !crash.ownerKnown;
}

/** The traced try passed without the earlier tests, which had left timers or handles open at the crash. */
function suspectsEarlierWork(incident: Incident, context: Context): boolean {
  const [first] = incident.crashes;
  return (
    first.pendingWork === true &&
    incident.crashes.length === 1 &&
    incident.kind === 'tests' &&
    replays(incident, context)
  );
}

/** Whether a traced try skips the earlier tests: only if a resumed worker died there too, until such a try passes. */
export function tracesAlone({kind, crashes, history}: Incident): boolean {
  const {pendingWork} = latestCrash({crashes});
  return (
    kind === 'tests' &&
    crashes.some(({resumed}) => resumed) &&
    !pendingWork &&
    !hasSeen({history}, 'passed-traced')
  );
}

function wasTracedAlone(incident: Incident, context: Context): boolean {
  return tracesAlone({...incident, history: incident.history.slice(0, -1)}) && replays(incident, context);
}

/** The test has run to its end once, and no hook or environment would act on its stand-in's failure. */
function needsNoThrow(incident: Incident, {seesFailures}: Context): boolean {
  return (
    !seesFailures &&
    incident.kind === 'tests' &&
    (hasRunThrough(incident) || latestCrash(incident).leftBehind !== undefined)
  );
}

function replays(_: Incident, {policy, stopped}: Context): boolean {
  return mayReplay(policy) && !stopped;
}

function isConcurrent({target, kind}: Incident): boolean {
  return target.type === 'concurrent' && kind === 'suspects';
}

/** A plugin has returned 'fail' or 'skip'. */
const isDecided = (incident: Incident): boolean => (latestCrash(incident).decision ?? 'retry') !== 'retry';

const hasBeenIn = ({history}: Incident, wanted: State): boolean =>
  history.some(({state, outcome}) => state === wanted && outcome !== 'lead');
