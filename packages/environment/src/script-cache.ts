// Jest compiles each module again for every test file, its own included. Compiled code holds no state,
// so a worker can keep it: every file still runs each module afresh, in its own context.
import vm from 'node:vm';
import type {Config} from '@jest/types';

type Import = (...args: unknown[]) => unknown;
type Options = {filename?: string; importModuleDynamically?: unknown; columnOffset?: number};

interface Entry {
  source: string;
  /** Everything else that the compiled code depends on. */
  signature: string;
  script?: vm.Script;
  /** The current file's handler for `import()`. */
  importModule?: Import;
}

/** Characters of source to keep at most. */
const BUDGET = 8 * 2 ** 20;
const {compileFunction, Script} = vm;
const entries = new Map<string, Entry>();
let spent = 0;

/** Covers one job. Returns the function that puts `vm` back as it was and lets go of that job's runtime. */
export function cacheScripts(
  {detectLeaks}: Config.ProjectConfig,
  {collectCoverage, coverageProvider}: Config.GlobalConfig,
): () => void {
  // V8 counts coverage by compiled script, a debugger sets breakpoints in one, and leaks are looked for mid-job.
  const debugged = process.execArgv.some(flag => flag.startsWith('--inspect'));
  if ((collectCoverage && coverageProvider === 'v8') || debugged || detectLeaks) return () => undefined;

  // Jest 30 compiles a function body, and Jest 29 a script that holds the function.
  const compileCached: typeof compileFunction = (source, parameters = [], options = {}) => {
    const wrap = (): string => `(function (${parameters.join()}) {\n${source}\n})`;
    const context = options.parsingContext;
    const script =
      context &&
      scriptFor(source, parameters.join(), options, given => new Script(wrap(), {...given, lineOffset: -1}));
    return script
      ? (script.runInContext(context) as ReturnType<typeof compileFunction>)
      : compileFunction(source, parameters, options);
  };
  const CachedScript = new Proxy(Script, {
    construct: (_, [source, options]: [string, Options | undefined], target: typeof Script): object =>
      scriptFor(
        source,
        `script ${options?.columnOffset}`,
        options,
        given => new Script(source, {...(options as object), ...given}),
      ) ?? (Reflect.construct(Script, [source, options], target) as object),
  });
  Object.assign(vm, {compileFunction: compileCached, Script: CachedScript});
  return () => {
    Object.assign(vm, {compileFunction, Script});
    for (const entry of entries.values()) entry.importModule = undefined;
  };
}

/** Only a package's module, and from its second load: by then it is known to compile and to be wanted again. */
function scriptFor(
  source: string,
  signature: string,
  options: Options | undefined,
  compile: (options: vm.ScriptOptions) => vm.Script,
): vm.Script | undefined {
  const {filename, importModuleDynamically} = options ?? {};
  if (typeof importModuleDynamically !== 'function' || !filename?.includes('node_modules')) return undefined;
  const entry = entries.get(filename);
  if (!entry) {
    // An import() has to stay tied to the file that loaded the module.
    const fit = spent + source.length <= BUDGET && !/^#!|\bimport\s*\(/.test(source);
    if (fit) spent += source.length;
    entries.set(filename, {source: fit ? source : '', signature: fit ? signature : 'unfit'});
    return undefined;
  }
  if (entry.signature !== signature || entry.source !== source) return undefined;
  entry.importModule = importModuleDynamically as Import;
  try {
    return (entry.script ??= compile({filename, importModuleDynamically: importThrough(entry)}));
  } catch {
    // Let Jest meet the syntax error in its own way.
    return undefined;
  }
}

/** For an import() in evaluated code. Made here so that it closes over no file's runtime. */
function importThrough(entry: Entry): vm.ScriptOptions['importModuleDynamically'] {
  return (...args: unknown[]) => entry.importModule?.(...args) as never;
}
