import type {Crash} from '../formats/schemas';
import {isMistakenFor} from './incidents';
import type {Attempt, Policy, Progress, Standing} from './progress';
import {isFaithful, isJudged, mayReplay} from './trust';

/** The rule in trust.ts, for a death. */
export function weighDeath(progress: Progress, attempt: Attempt, crash: Crash, policy: Policy): Standing {
  const {blamed, phase, leftBehind} = crash;
  const ids = blamed.tests.map(({id}) => id);
  const known = progress.incidents.some(({key, kind, state, ids: suspected}) => {
    if (key === blamed.key) return state === 'retry' || kind === 'entry';
    return (
      kind === 'suspects' &&
      state === 'retry' &&
      (key === 'unknown' || ids.some(id => suspected.includes(id)))
    );
  });
  // A faithful job has already died there.
  if (known || progress.incidents.some(incident => isMistakenFor(crash, incident))) return 'crash';
  if (leftBehind && blamed.kind === 'entry') return 'crash';
  const passed = ids.length > 0 ? ids.every(isJudged(progress)) : progress.afterAll.passed.has(blamed.key);
  // A test's pass says nothing of the work that it left behind.
  const judged = leftBehind ? progress.incidents.some(({key}) => key === blamed.key) : passed;
  const needsEarlierTests = phase !== 'startup' && phase !== 'load' && phase !== 'idle';
  if (needsEarlierTests && !isFaithful(attempt) && mayReplay(policy)) return 'doubted';
  return judged && blamed.kind !== 'suspects' ? 'overruled' : 'crash';
}
