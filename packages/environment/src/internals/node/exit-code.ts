// Relies on `exitCode` being an accessor, which Jest copies to the sandbox's `process`.
import {intercept} from '#core/system';

/** Calls back after code in the sandbox has set it. */
export function onExitCode(sandboxProcess: object, callback: () => void): void {
  const descriptor = Object.getOwnPropertyDescriptor(sandboxProcess, 'exitCode');
  if (!descriptor?.set || !descriptor.configurable) return;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with its owner
  const set = intercept(descriptor.set, (fn: (code: unknown) => void, self, args: unknown[]) => {
    Reflect.apply(fn, self, args);
    callback();
  });
  Object.defineProperty(sandboxProcess, 'exitCode', {...descriptor, set});
}
