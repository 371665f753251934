import type {Death} from '#core/causes';
import type {Call, Marker} from '#core/formats';
import {describeActivity} from '#core/messages';
import type {StackSample} from '#core/protocol';
import {describeStack, innermostOwn, showsFrames} from '#core/stacks';
import {clip, duration, notice, oneLine} from '#core/text';

export interface Watched {
  hangTimeout: number;
  rootDir: string;
  watchMode?: boolean;
  /** True while the worker waits for a lock or a fixture. */
  waiting?(): boolean;
  markerText(): string;
  marker(): Marker;
  /** Empty when the worker does not answer. */
  sampleStack(): Promise<Partial<StackSample>>;
  /** The call out of JavaScript that is known to be in progress. */
  call(): Call | undefined;
  onStuck(stuck: {step: number; stack: string}): void;
  onHang(hang: NonNullable<Death['hang']>, call: Call | undefined): void;
}

// Starting Node and transforming one large module show no progress, however short hangTimeout is.
const LEAST_MS = {startup: 30_000, other: 5000};
/** When to warn: `late` past a test's or hook's timeout, and `untimed` where there is none, as during a load. */
const NOTICE_MS = {late: 10_000, untimed: 30_000};
const SAMPLES = {least: 30, ms: 500};

/** Polls a worker's marker, so a healthy worker sends nothing. Returns the function that stops it. */
export function watch(watched: Watched): () => void {
  const {hangTimeout} = watched;
  if (hangTimeout === 0) return () => undefined;
  const interval = Math.min(1000, Math.max(20, hangTimeout / 5));
  const noticeAfter = Math.min(hangTimeout / 2, NOTICE_MS.late);
  const currentStep = (): string | undefined => /"step":\d+/.exec(watched.markerText())?.[0];
  let stall = {step: undefined as string | undefined, ms: 0, limit: 0, noticed: false, judged: false};
  let lastTick = performance.now();
  let stopped = false;

  let warning: Promise<void> | undefined;

  const warn = async (marker: Marker): Promise<void> => {
    const {step, ms, limit} = stall;
    const call = watched.call();
    const {stack} = call ?? (await locate(watched));
    if (stopped || currentStep() !== step) return;
    if (stack && showsFrames(stack)) watched.onStuck({step: marker.step, stack});
    const lines = [
      `no progress from ${describeActivity(marker, ms)}. It will be killed in ${duration(limit - ms)} (hangTimeout).`,
      ...(call?.kind === 'command'
        ? [`It is waiting for the command: ${clip(oneLine(call.name), 300)}`]
        : []),
      ...describeStack('It is', stack, watched.rootDir),
      ...(watched.watchMode ? ['Press Enter to interrupt this run.'] : []),
    ];
    notice(lines.join('\n  '));
  };

  const judge = async (marker: Marker): Promise<void> => {
    const {step, ms} = stall;
    await warning;
    const call = watched.call();
    const {stack, debugged} = call ? {stack: undefined, debugged: false} : await locate(watched);
    // The worker made progress at the last moment, and a kill would now hit something else.
    if (stopped || currentStep() !== step) return;
    if (debugged) notice(`worker ${marker.workerId} is open to a debugger, so it is not killed.`);
    else watched.onHang({stuckMs: ms, stack: stack && showsFrames(stack) ? stack : undefined}, call);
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
      const after = marker.timeout > 0 ? noticeAfter : Math.min(hangTimeout / 2, NOTICE_MS.untimed);
      stall.noticed = stall.ms >= stall.limit - hangTimeout + after;
      if (stall.noticed) warning = warn(marker);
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

/** Samples repeatedly: a loop is often caught between callbacks or in a library, with no user code on the stack. */
async function locate(watched: Watched): Promise<Partial<StackSample>> {
  let fallback: Partial<StackSample> | undefined;
  for (
    let sample = 0, began = performance.now();
    sample < SAMPLES.least || performance.now() - began < SAMPLES.ms;
    sample++
  ) {
    const found = await watched.sampleStack();
    if (found.stack === undefined) return fallback ?? found;
    if (innermostOwn(found.stack)) return found;
    if (!fallback || showsFrames(found.stack)) fallback = found;
  }
  return fallback ?? {};
}
