/** This function's and the wrapper's. */
const FRAMES = 2;

/**
 * For a wrapper to call Jest's method with, so that a deep stack is cut off where it would have been.
 * Jest prints neither frame: scripts/join-modules.js says why.
 */
export function unseen<Args extends unknown[], Result>(
  method: (...args: Args) => Result,
  owner: unknown,
  args: Args,
): Result {
  Error.stackTraceLimit += FRAMES;
  try {
    return method.apply(owner, args);
  } finally {
    Error.stackTraceLimit -= FRAMES;
  }
}
