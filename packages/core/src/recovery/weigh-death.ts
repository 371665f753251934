import type {Crash} from '../formats/schemas';
import {type DeathStatus, isOpen, type JobResult, type Policy, type Progress} from './progress';
import {runsLikeStockJest, isJudged, mayEndGreen, mayReplay} from './trust';

/**
 * Applies the rule in trust.ts to a death.
 * Example: after a crash in test a, b dies in the resumed worker: 'unconfirmed'. If b dies in the replay too: 'crash'.
 * Had b passed in the resumed worker, and died in the replay with no lead: 'overruled', and its pass is final.
 */
export function weighDeath(
  progress: Progress,
  attempt: JobResult,
  crash: Crash,
  policy: Policy,
): DeathStatus {
  const {blamed, phase, leftBehind, movedBy} = crash;
  const ids = blamed.tests.map(({id}) => id);
  const known = progress.incidents.some(incident => {
    if (incident.key === blamed.key) return isOpen(incident) || incident.kind === 'entry';
    const suspected = incident.target.type === 'unknown' || ids.some(id => incident.ids.includes(id));
    return incident.kind === 'suspects' && isOpen(incident) && suspected;
  });
  // A job like stock Jest's has already died in that place, or of that cause.
  if (known || movedBy || leftBehind) return 'crash';
  const needsEarlierTests = phase !== 'startup' && phase !== 'load' && phase !== 'idle';
  // While another incident keeps every job from running like stock Jest, a second untraced replay is the best there is.
  const again =
    attempt.mode === 'replay' &&
    attempt.purpose !== 'trace' &&
    progress.unconfirmed.some(other => other.blamed.key === blamed.key && !other.resumed);
  if (needsEarlierTests && !runsLikeStockJest(attempt) && !again && mayReplay(policy)) return 'unconfirmed';
  const judged = ids.length > 0 ? ids.every(isJudged(progress)) : progress.afterAll.passed.has(blamed.key);
  // A pass without the earlier tests does not overrule a death that their work may have caused.
  const mayBeLeftover = crash.lead ?? (crash.pendingWork && !crash.ownerKnown);
  const mayBeVictim =
    mayBeLeftover && ids.length > 0 && ids.every(id => progress.finished.get(id)?.ranLikeStockJest === false);
  const isOverruled = judged && !mayBeVictim && blamed.kind !== 'suspects' && !mayEndGreen(progress, policy);
  return isOverruled ? 'overruled' : 'crash';
}
