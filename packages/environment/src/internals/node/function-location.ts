// Relies on the inspector giving a function's `[[FunctionLocation]]`.
import {type Debugger, type Runtime, Session as Inspector} from 'node:inspector';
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
    const propertiesOf = (objectId = ''): Array<{name: string; value?: Runtime.RemoteObject}> => {
      let all: ReturnType<typeof propertiesOf> = [];
      // In the same thread, each callback is called at once.
      inspector.post('Runtime.getProperties', {objectId, ownProperties: true}, (_, reply) => {
        all = [...(reply?.internalProperties ?? []), ...(reply?.result ?? [])];
      });
      return all;
    };
    const follow = (
      object: Runtime.RemoteObject | undefined,
      name: string,
    ): Runtime.RemoteObject | undefined =>
      object && propertiesOf(object.objectId).find(property => property.name === name)?.value;
    return functions.map(fn => {
      let remote: Runtime.RemoteObject | undefined;
      Reflect.set(globalThis, Symbol.for(PROBE), fn);
      inspector.post(
        'Runtime.evaluate',
        {expression: `globalThis[Symbol.for('${PROBE}')]`},
        (_, reply) => (remote = reply?.result),
      );
      // The code of a proxy is in its traps.
      const handler = follow(remote, '[[Handler]]');
      const code = follow(handler, 'apply') ?? follow(handler, 'construct') ?? remote;
      const found = follow(code, '[[FunctionLocation]]')?.value as Debugger.Location | undefined;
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
