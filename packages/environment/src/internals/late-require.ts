// Relies on the runtime's private `_logFormattedReferenceError`, and on the name of its one caller that is no require.
import {framesAbove} from '#core/stacks';

const LOG = '_logFormattedReferenceError';

/** Calls back when code uses `require` or `import` after its file has ended. */
export function onLateRequire(runtime: object, callback: () => void): void {
  const log: unknown = Reflect.get(runtime, LOG);
  // A wrapper would be the first frame of the stack that Jest prints.
  const get = (): unknown => {
    if (!framesAbove(get, 2).some(site => site.getFunctionName()?.endsWith('getFakeTimers'))) callback();
    return log;
  };
  if (log) Object.defineProperty(runtime, LOG, {get, configurable: true});
}
