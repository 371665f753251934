// What the traced run of a timeout watches, for the lines of the user's at which the time went.
import {type FindingOf, timeoutState} from '#core/findings';
import type {Plan} from '#core/protocol';
import {Awaits} from './awaits';
import {HotLines} from './hot-lines';
import type {UserCode} from './user-code';

/** Following one takes some 20 µs, which would blur the profile of a busy test. */
const MOST_PROMISES = {awaits: 50_000, cpu: 500};

export class TimeoutLines {
  readonly #awaits: Awaits;
  readonly #hot: HotLines | undefined;

  constructor(code: UserCode, {key, watch}: NonNullable<Plan['timedOut']>) {
    this.#awaits = new Awaits(code, key, MOST_PROMISES[watch]);
    this.#hot = watch === 'cpu' ? new HotLines(code) : undefined;
  }

  start(): void {
    this.#awaits.start();
    this.#hot?.start();
  }

  stop(): void {
    this.#awaits.stop();
    this.#hot?.stop();
  }

  lines(ms: FindingOf<'timeout'>['ms']): Pick<FindingOf<'timeout'>, 'lines' | 'otherLines'> {
    const [hot, awaits] = [this.#hot?.lines(), this.#awaits.lines()];
    if (!hot) return awaits;
    // On a loaded machine, a collection can make a test that only waits look busy.
    const isOnlyWaiting = !hot.lines?.length || timeoutState(ms) === 'waiting';
    return isOnlyWaiting && awaits.otherLines ? awaits : hot;
  }
}
