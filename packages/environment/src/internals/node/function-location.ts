// Relies on the inspector giving a function's `[[FunctionLocation]]`.
import {type Debugger, Session as Inspector} from 'node:inspector';
import {fileURLToPath} from 'node:url';

const PROBE = 'jest-abort.function';

/** Where each function is defined. This lists every script of the process, so it is for after something went wrong. */
export function locateFunctions(
  functions: readonly unknown[],
): Array<{path: string; line: number; column: number} | undefined> {
  const inspector = new Inspector();
  const urls = new Map<string, string>();
  inspector.connect();
  try {
    inspector
      .on('Debugger.scriptParsed', ({params}) => urls.set(params.scriptId, params.url))
      .post('Debugger.enable');
    return functions.map(fn => {
      let found: Debugger.Location | undefined;
      Reflect.set(globalThis, Symbol.for(PROBE), fn);
      // In the same thread, each callback is called at once.
      inspector.post('Runtime.evaluate', {expression: `globalThis[Symbol.for('${PROBE}')]`}, (_, reply) =>
        inspector.post(
          'Runtime.getProperties',
          {objectId: reply?.result.objectId ?? '', ownProperties: true},
          (_, all) => {
            found = all?.internalProperties?.find(({name}) => name === '[[FunctionLocation]]')?.value
              ?.value as typeof found;
          },
        ),
      );
      const url = urls.get(found?.scriptId ?? '');
      if (!found || !url) return undefined;
      return {
        path: url.startsWith('file:') ? fileURLToPath(url) : url,
        line: found.lineNumber + 1,
        column: (found.columnNumber ?? 0) + 1,
      };
    });
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(PROBE));
    inspector.disconnect();
  }
}
