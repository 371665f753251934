// Relies on the `_emitScheduled` timer of Jest's status line.
let deliveries = 0;
let restore: (() => void) | undefined;

/**
 * After each result, Jest's default reporter sets a 100 ms timer to redraw its status, and the last one
 * keeps Jest alive for nothing. In-band runs escape it only because they block the event loop.
 */
export async function withoutStatusWait(deliver: () => Promise<void>): Promise<void> {
  if (deliveries++ === 0) restore = unrefStatusTimers();
  try {
    await deliver();
  } finally {
    if (--deliveries === 0) restore?.();
  }
}

function unrefStatusTimers(): () => void {
  const real = globalThis.setTimeout;
  const lenient = new Proxy(real, {
    apply(_, self, args: Parameters<typeof real>): NodeJS.Timeout {
      const timer = real.apply(self, args);
      return args[1] === 100 && String(args[0]).includes('_emitScheduled') ? timer.unref() : timer;
    },
  });
  globalThis.setTimeout = lenient;
  return () => void (globalThis.setTimeout === lenient && (globalThis.setTimeout = real));
}
