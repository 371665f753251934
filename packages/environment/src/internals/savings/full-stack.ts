/** The stack frames that we add: `callWithFullStack` and the wrapper that calls it. */
const FRAMES = 2;

/**
 * A wrapper calls Jest's method through this, so that our frames do not push the user's out of a deep stack.
 * Jest prints none of ours: scripts/bundle.js says why.
 */
export function callWithFullStack<Args extends unknown[], Result>(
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
