/** For what may fail at no cost, such as reading of a process that has just ended. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
