// Relies on the runtime's private method that compiles a module, and on its use of `vm`.
// Jest compiles each module again for every test file, its own included. Compiled code holds no state,
// so a worker can keep it: every file still runs each module afresh, in its own context.
import vm from 'node:vm';
import type {Config} from '@jest/types';
import {opensInspector} from '#core/system';
import {speedUps} from '../../worker/speed-ups';
import {unseen} from './unseen';

type Method = (...args: unknown[]) => unknown;
type Options = {filename?: string; importModuleDynamically?: unknown; columnOffset?: number};

interface Entry {
  source: string;
  /** Everything else that the compiled code depends on. */
  signature: string;
  script?: vm.Script;
  /** The current file's handler for `import()`. */
  importModule?: Method;
}

/** Characters of source to keep at most. */
const BUDGET = 48 * 2 ** 20;
const {compileFunction, Script} = vm;
const entries = new Map<string, Entry>();
const loadedOnce = new Set<string>();
let spent = 0;

let enabled = false;
const adapted = new WeakSet<object>();

/** Covers one job. Returns the function that lets go of that job's runtime. */
export function cacheScripts(
  {detectLeaks}: Config.ProjectConfig,
  {collectCoverage, coverageProvider}: Config.GlobalConfig,
): () => void {
  // V8 counts coverage by compiled script, a debugger sets breakpoints in one, and leaks are looked for mid-job.
  enabled =
    speedUps.on &&
    !(collectCoverage && coverageProvider === 'v8') &&
    !opensInspector(process.execArgv) &&
    !detectLeaks;
  return () => {
    enabled = false;
    for (const entry of entries.values()) entry.importModule = undefined;
  };
}

/** Tests share `vm` with Jest, so it is changed only inside the one method that compiles a module. */
export function compileThroughCache(runtime: object): void {
  const executor = (runtime as {cjsLoader?: {executor?: object}}).cjsLoader?.executor;
  const [owner, name] = executor ? [executor, 'compile'] : [runtime, 'createScriptFromCode'];
  const prototype = Object.getPrototypeOf(owner) as Record<string, unknown>;
  const compile = prototype[name];
  if (!enabled || typeof compile !== 'function' || adapted.has(prototype)) return;
  adapted.add(prototype);
  prototype[name] = function (this: unknown, ...args: unknown[]): unknown {
    const mocked = vm.compileFunction !== compileFunction || vm.Script !== Script;
    if (enabled && !mocked) {
      Object.assign(vm, {compileFunction: compileCached, Script: CachedScript});
      try {
        return compile.apply(this, args) as unknown;
      } catch {
        // Jest meets the error again below, in its own way.
      } finally {
        Object.assign(vm, {compileFunction, Script});
      }
    }
    return unseen(compile as Method, this, args);
  };
}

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
  construct: (_, [source, options]: [string, Options | undefined]): object =>
    scriptFor(
      source,
      `script ${options?.columnOffset}`,
      options,
      given => new Script(source, {...(options as object), ...given}),
    ) ?? new Script(source, options as vm.ScriptOptions),
});

/** A package's module is likely to be wanted again. One of the project's own is kept from its second load. */
function scriptFor(
  source: string,
  signature: string,
  options: Options | undefined,
  compile: (options: vm.ScriptOptions) => vm.Script,
): vm.Script | undefined {
  const {filename, importModuleDynamically} = options ?? {};
  if (typeof importModuleDynamically !== 'function' || !filename) return undefined;
  let entry = entries.get(filename);
  if (!entry) {
    if (!filename.includes('node_modules') && !loadedOnce.has(filename)) return void loadedOnce.add(filename);
    // An import() has to stay tied to the file that loaded the module.
    const fit = spent + source.length <= BUDGET && !/^#!|\bimport\s*\(/.test(source);
    if (fit) spent += source.length;
    entries.set(filename, (entry = {source: fit ? source : '', signature: fit ? signature : 'unfit'}));
  }
  if (entry.signature !== signature || entry.source !== source) return undefined;
  entry.importModule = importModuleDynamically as Method;
  return (entry.script ??= compile({filename, importModuleDynamically: importThrough(entry)}));
}

/** For an import() in evaluated code. Made here so that it closes over no file's runtime. */
function importThrough(entry: Entry): vm.ScriptOptions['importModuleDynamically'] {
  return (...args: unknown[]) => entry.importModule?.(...args) as never;
}
