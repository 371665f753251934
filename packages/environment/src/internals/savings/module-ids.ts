// Relies on the resolver keeping each module's id for ever, under the requiring file, the name and the options.
// An older resolver builds and hashes that long key anew, two or three times for every require().
import {callWithFullStack} from './full-stack';

type Options = {conditions?: object} | undefined;
type GetId = (virtualMocks: unknown, from: string, name: string | undefined, options: Options) => string;
/** By requiring file, then by name. */
type Ids = Map<string, Map<string | undefined, string>>;

/** A newer resolver's key also depends on virtual mocks, which differ from file to file. */
const KEYED_BY_NAMES = /const key = from \+ [\w().]+delimiter \+ moduleName \+ stringifiedOptions;/;

export function identifyThroughCache(runtime: {_resolver?: {getModuleID?: GetId}}): void {
  // One resolver serves all of a project's files. Once it is patched, the pattern no longer matches.
  const resolver = runtime._resolver;
  const getId = resolver?.getModuleID;
  if (!resolver || !getId || !KEYED_BY_NAMES.test(String(getId))) return;
  const byOptions = new Map<string, Ids>();
  // Each runtime has its own lists of conditions, and gives no other option.
  const byConditions = new WeakMap<object, Ids>();

  function idsFor(conditions: object): Ids {
    const key = JSON.stringify(conditions);
    const ids: Ids = byOptions.get(key) ?? new Map<string, never>();
    byOptions.set(key, ids);
    byConditions.set(conditions, ids);
    return ids;
  }

  resolver.getModuleID = (virtualMocks, from, name, options) => {
    const conditions = options?.conditions;
    const ids = conditions && (byConditions.get(conditions) ?? idsFor(conditions));
    const known = ids?.get(from)?.get(name);
    if (known) return known;
    const id = callWithFullStack(getId, resolver, [virtualMocks, from, name, options]);
    ids?.set(from, (ids.get(from) ?? new Map<string, string>()).set(name, id));
    return id;
  };
}
