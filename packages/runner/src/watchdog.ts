import {describeActivity} from '../../core/dist/activity';
import type {Marker} from '../../core/dist/formats';
import {notice} from '../../core/dist/notice';
import {duration} from '../../core/dist/text';

export interface Watched {
  hangTimeout: number;
  markerText(): string;
  marker(): Marker;
  onHang(stuckMs: number): void;
}

// Starting Node and transforming one large module show no progress, however short hangTimeout is.
const LEAST_MS = {startup: 30_000, other: 5000};
const LATEST_NOTICE_MS = 30_000;

/** Polls a worker's marker, so a healthy worker sends nothing. Returns the function that stops it. */
export function watch(watched: Watched): () => void {
  const {hangTimeout} = watched;
  if (hangTimeout === 0) return () => undefined;
  const interval = Math.min(1000, Math.max(20, hangTimeout / 5));
  const noticeAfter = Math.min(hangTimeout / 2, LATEST_NOTICE_MS);
  let step: string | undefined;
  let stuckMs = 0;
  let noticed = false;
  let lastTick = performance.now();

  const timer = setInterval(() => {
    const now = performance.now();
    // A long gap between ticks means that Jest was suspended, and the worker with it.
    stuckMs += Math.min(now - lastTick, interval * 2);
    lastTick = now;
    const seen = /"step":\d+/.exec(watched.markerText())?.[0];
    if (seen !== step) [step, stuckMs, noticed] = [seen, 0, false];
    if (stuckMs < noticeAfter) return;

    const marker = watched.marker();
    const least = marker.phase === 'startup' ? LEAST_MS.startup : LEAST_MS.other;
    const limit = marker.timeout > 0 ? marker.timeout + hangTimeout : Math.max(hangTimeout, least);
    if (!noticed && stuckMs >= limit - hangTimeout + noticeAfter) {
      noticed = true;
      notice(
        `no progress from ${describeActivity(marker, stuckMs)}. It will be killed in ${duration(limit - stuckMs)} (hangTimeout).`,
      );
    } else if (stuckMs >= limit) {
      clearInterval(timer);
      watched.onHang(stuckMs);
    }
  }, interval);
  return () => clearInterval(timer);
}
