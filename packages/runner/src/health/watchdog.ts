import type {Death} from '#core/causes';
import type {Marker} from '#core/formats';
import {describeActivity, showsFrames} from '#core/messages';
import type {Whereabouts} from '#core/protocol';
import {duration, notice} from '#core/text';

export interface Watched {
  hangTimeout: number;
  /** True while the worker waits for a lock or a fixture. */
  waiting?(): boolean;
  markerText(): string;
  marker(): Marker;
  /** Empty when the worker does not answer. */
  whereabouts(): Promise<Partial<Whereabouts>>;
  onHang(hang: NonNullable<Death['hang']>): void;
}

// Starting Node and transforming one large module show no progress, however short hangTimeout is.
const LEAST_MS = {startup: 30_000, other: 5000};
const LATEST_NOTICE_MS = 30_000;
const STACK_SAMPLES = 30;

/** Polls a worker's marker, so a healthy worker sends nothing. Returns the function that stops it. */
export function watch(watched: Watched): () => void {
  const {hangTimeout} = watched;
  if (hangTimeout === 0) return () => undefined;
  const interval = Math.min(1000, Math.max(20, hangTimeout / 5));
  const noticeAfter = Math.min(hangTimeout / 2, LATEST_NOTICE_MS);
  const currentStep = (): string | undefined => /"step":\d+/.exec(watched.markerText())?.[0];
  let stall = {step: undefined as string | undefined, ms: 0, limit: 0, noticed: false, judged: false};
  let lastTick = performance.now();
  let stopped = false;

  const judge = async (marker: Marker): Promise<void> => {
    const {step, ms} = stall;
    const {stack, debugged} = await locate(watched);
    // It came free at the last moment, and a kill would now hit something else.
    if (stopped || currentStep() !== step) return;
    if (debugged) notice(`worker ${marker.workerId} is open to a debugger, so it is not killed.`);
    else watched.onHang({stuckMs: ms, stack});
  };

  const timer = setInterval(() => {
    const now = performance.now();
    // A long gap between ticks means that Jest was suspended, and the worker with it.
    stall.ms += Math.min(now - lastTick, interval * 2);
    lastTick = now;
    const step = currentStep();
    if (step !== stall.step || watched.waiting?.())
      stall = {step, ms: 0, limit: 0, noticed: false, judged: false};
    if (stall.ms < noticeAfter || stall.judged) return;

    const marker = watched.marker();
    // A marker read while a logging test rewrites it can be torn, and then holds no timeout.
    stall.limit = Math.max(stall.limit, limitFor(marker, hangTimeout));
    if (!stall.noticed) {
      stall.noticed = stall.ms >= stall.limit - hangTimeout + noticeAfter;
      if (!stall.noticed) return;
      notice(
        `no progress from ${describeActivity(marker, stall.ms)}. It will be killed in ${duration(stall.limit - stall.ms)} (hangTimeout).`,
      );
    } else if (stall.ms >= stall.limit) {
      stall.judged = true;
      void judge(marker);
    }
  }, interval);
  return () => {
    stopped = true;
    clearInterval(timer);
  };
}

function limitFor({timeout, phase}: Marker, hangTimeout: number): number {
  if (timeout > 0) return timeout + hangTimeout;
  return Math.max(hangTimeout, phase === 'startup' ? LEAST_MS.startup : LEAST_MS.other);
}

/** A microtask loop is often caught between two turns, with none of the user's code on the stack. */
async function locate(watched: Watched): Promise<Partial<Whereabouts>> {
  for (let sample = 1; ; sample++) {
    const found = await watched.whereabouts();
    if (found.stack === undefined || showsFrames(found.stack) || sample === STACK_SAMPLES) return found;
  }
}
