// Relies on Node loading every addon through process.dlopen.
import {intercept} from '#core/system';

/** Wraps each load. `load` returns the addon's exports. */
export function aroundAddonLoads(around: (path: string, load: () => unknown) => void): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- a proxy passes `this` on
  process.dlopen = intercept(process.dlopen, (dlopen, self, args: [{exports: unknown}, string]) =>
    around(String(args[1]).replace(/^\\\\\?\\/, ''), () => {
      Reflect.apply(dlopen, self, args);
      return args[0].exports;
    }),
  );
}
