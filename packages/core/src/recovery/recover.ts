import type {Crash} from '../formats/schemas';
import type {Plan} from '../protocol/plan';
import {addJournal} from './add-journal';
import {afterExperiment, crashConfirmedByAbsence} from './experiments';
import {addCrash, contextOf, settleIncidents, shareLead} from './incidents';
import {nextPlan, unfinishedIds} from './next-job';
import {planFor} from './plan-job';
import {blamedIds, type DeathStatus, isOpen, type JobResult, type Policy, type Progress} from './progress';
import {advance, awaitsTrace} from './transitions';
import {runsLikeStockJest, withLastFailures} from './trust';
import {weighDeath} from './weigh-death';

/** A file that defines new tests on every load would otherwise never run out of work. */
export const MAX_LOADS_WITH_NEW_TESTS = 25;
/** What a plan leaves out cannot die, so more deaths than this in one place come from elsewhere. */
const MOST_OVERRULED = 10;

export interface Recovery {
  progress: Progress;
  /** The job to run next, or null when the file is done. */
  next: Plan | null;
  /** Set if the job died. */
  standing?: DeathStatus;
  /** Numbered and ready for the crash log. The last is this job's. */
  crashes: Crash[];
  /** Earlier deaths that this job failed to confirm. */
  dismissed: Crash[];
}

type Step = Pick<Recovery, 'progress'> & Partial<Recovery>;

/**
 * Works out what a job's end means for its file. Pure. Following `next` always ends: each death uses up a try of
 * some test or hook, counts as a stall, or leads to a replay in which the next death does one of those.
 */
export function recover(before: Progress, attempt: JobResult, policy: Policy): Recovery {
  const vanished = crashConfirmedByAbsence(before, attempt);
  if (!vanished) return recoverFrom(before, attempt, policy);
  // With the blame moved, the job is an ordinary one in which that test's stand-in threw.
  const answer = attempt.ending.kind === 'died' ? undefined : attempt.answer;
  const moved = addCrash(before, {...vanished, ...answer}, {advanced: true, serial: false}, policy);
  const rest = recoverFrom(moved.progress, {...attempt, purpose: undefined}, policy);
  return {...rest, crashes: [...moved.crashes, ...rest.crashes]};
}

function recoverFrom(before: Progress, attempt: JobResult, policy: Policy): Recovery {
  const added = addJournal(before, attempt);
  const gotPast = ({blamed}: Crash): boolean =>
    attempt.ending.kind === 'finished' ||
    (blamed.tests.length > 0 && blamed.tests.every(({id}) => added.results.has(id)));
  const dismissed = runsLikeStockJest(attempt) ? before.unconfirmed.filter(gotPast) : [];
  const seen: Progress = {
    ...added.progress,
    lastTraceUnconfirmed: false,
    incidents: settleIncidents(added.progress, attempt, added.results, policy),
    unconfirmed: before.unconfirmed.filter(crash => !dismissed.includes(crash)),
  };
  const step = afterEnding(before, seen, attempt, policy);
  const progress =
    step.progress.loadsWithNewTests >= MAX_LOADS_WITH_NEW_TESTS
      ? {...step.progress, abandoned: true}
      : step.progress;
  const next = step.next ?? nextPlan(progress, policy);
  return {
    crashes: [],
    dismissed,
    ...step,
    progress: next ? progress : withLastFailures(progress, policy),
    next,
  };
}

function afterEnding(before: Progress, progress: Progress, attempt: JobResult, policy: Policy): Step {
  const {ending} = attempt;
  switch (ending.kind) {
    case 'finished':
      return {progress: afterFinish(before, progress, attempt, policy)};
    case 'threw':
      return {
        progress: {
          ...progress,
          errors: [...progress.errors, {message: ending.message, ranLikeStockJest: true}],
          abandoned: true,
        },
      };
    case 'moved':
      return {progress, next: planFor(progress, policy, 'replay')};
    case 'died': {
      // A stored run's crashes are already judged, and so skip `afterExperiment` and `weighDeath`.
      const found = {
        ...ending.crash,
        traced: attempt.purpose === 'trace' || undefined,
        serial: attempt.serial || undefined,
      };
      const seen = ending.standing ? ending.crash : afterExperiment(before, attempt, found);
      const crash = {...seen, ...attempt.answer};
      const standing = ending.standing ?? weighDeath(progress, attempt, crash, policy);
      const advanced = progress.finished.size > before.finished.size;
      const moving = {...progress, stalls: advanced ? 0 : progress.stalls};
      return {standing, ...afterDeath(moving, {advanced, serial: attempt.serial}, crash, standing, policy)};
    }
  }
}

function afterDeath(
  progress: Progress,
  job: {advanced: boolean; serial: boolean},
  crash: Crash,
  standing: DeathStatus,
  policy: Policy,
): Step {
  switch (standing) {
    case 'crash':
      return addCrash(progress, crash, job, policy);
    case 'unconfirmed': {
      // Past a limit no replay follows, and the retry that this job was for would meet the same death again.
      const context = contextOf(progress, policy);
      const incidents = context.stopped
        ? progress.incidents.map(one => (isOpen(one) ? advance(one, 'missed', context) : one))
        : shareLead(progress, crash, policy).map(one =>
            crash.traced && awaitsTrace(one) ? advance(one, 'cut-off', context) : one,
          );
      return {
        progress: {
          ...progress,
          incidents,
          unconfirmed: [...progress.unconfirmed, crash],
          lastTraceUnconfirmed: crash.traced === true,
        },
      };
    }
    case 'overruled': {
      const same = ({blamed}: Crash): boolean => blamed.key === crash.blamed.key;
      const overruled = [...progress.overruled, crash];
      const abandoned = progress.abandoned || overruled.filter(same).length > MOST_OVERRULED;
      return {
        progress: {
          ...progress,
          overruled,
          abandoned,
          unconfirmed: progress.unconfirmed.filter(other => !same(other)),
        },
      };
    }
  }
}

/** A test that a finished job was asked to run, and did not, is `gone`: no later job will run it either. */
function afterFinish(before: Progress, progress: Progress, attempt: JobResult, policy: Policy): Progress {
  const asked = nextPlan({...before, scope: progress.scope}, policy);
  const only = asked?.only && new Set(asked.only);
  const open = blamedIds(progress.incidents.filter(isOpen));
  const missed = unfinishedIds(progress).filter(
    id => (only?.has(id) ?? true) && !progress.finished.has(id) && !open.has(id),
  );
  return {
    ...progress,
    gone: new Set([...progress.gone, ...missed]),
    listed: true,
    seen: runsLikeStockJest(attempt) ? 'complete-run' : progress.seen,
    abandoned: progress.abandoned || progress.tests === null,
  };
}
