/** Ignores errors, for an action whose failure is harmless, such as reading about a process that has ended. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
