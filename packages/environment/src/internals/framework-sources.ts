// Relies on the runtime's `_cacheFS`.
const kept = new Map<string, string>();

/**
 * Jest 29 reads its own few hundred modules from disk again for every test file. This hands a runtime those
 * that circus loaded before. Call the result once circus has loaded, before any of the user's code does.
 */
export function reuseFrameworkSources(runtime: object): () => void {
  const sources = (runtime as {_cacheFS?: unknown})._cacheFS;
  if (!(sources instanceof Map)) return () => undefined;
  const usersOwn = new Set(sources.keys());
  for (const [path, source] of kept) if (!usersOwn.has(path)) sources.set(path, source);
  return () => {
    for (const [path, source] of sources as Map<string, string>)
      if (!usersOwn.has(path) && path.includes('node_modules')) kept.set(path, source);
  };
}
