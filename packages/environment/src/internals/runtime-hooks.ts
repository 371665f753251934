// Relies on the runtime's constructor ending with `resetModules`, and on its private environment, resolver, config and file cache.
import type {JestEnvironment} from '@jest/environment';
import type {Config} from '@jest/types';
import {requireFromJest} from '#core/internals';
import {wrapMethod} from './wrap-method';

type Options = {conditions?: string[]; paths?: string[]} | undefined;

interface Runtime {
  _environment?: JestEnvironment;
  _resolver?: object;
  _resolution?: {resolver?: object};
  _globalConfig?: Config.GlobalConfig;
  fileCache?: object;
  executor?: object;
  jestGlobals?: {globalConfig?: Config.GlobalConfig};
}

export interface Lookup {
  /** The requiring file, or with `isDir` its folder. */
  from: string;
  isDir: boolean;
  name: string;
  options: Options;
  isAsync: boolean;
}

export interface RuntimeListener {
  /** Before any code runs in the sandbox. Not called if the runtime is not as expected. */
  created(environment: JestEnvironment): void;
  module(path: string): void;
  /** A sync look-up happens inside `run`. */
  lookup<Result>(lookup: Lookup, run: () => Result): Result;
  coreModule(name: string): void;
  seed(): void;
}

/** Where each method of the resolver takes `from`. The name and the options follow. */
const LOOKUPS = {
  resolveModule: 0,
  resolveModuleFromDirIfExists: 0,
  resolveStubModuleName: 0,
  getMockModule: 0,
  getModuleID: 1,
};
const seen = new WeakSet<object>();
const onCreated: Array<(runtime: Runtime) => void> = [];

/** Calls back with each new runtime, before it has loaded anything. */
function onRuntime(callback: (runtime: Runtime) => void): void {
  if (onCreated.push(callback) > 1) return;
  const {prototype} = requireFromJest<{default: {prototype: object}}>('jest-runtime').default;
  wrapMethod(prototype, 'resetModules', (_, call, runtime) => {
    if (!seen.has(runtime)) for (const created of onCreated) created(runtime);
    seen.add(runtime);
    return call();
  });
}

export const watchRuntimes = (listener: RuntimeListener): void =>
  onRuntime(runtime => watchRuntime(runtime, listener));

/**
 * Calls back with the module whose code runs from now on, or with null. The runtime notes that in a field as it enters
 * and leaves each module. Watching the field adds no frame to any stack.
 */
export function onRunningModule(callback: (path: string | null) => void): void {
  onRuntime(runtime => {
    const [owner, field] = runtime.executor
      ? [runtime.executor, 'currentlyExecutingManualMock']
      : [runtime, '_isCurrentlyExecutingManualMock'];
    if (Reflect.get(owner, field) !== null) return;
    let running: string | null = null;
    Object.defineProperty(owner, field, {
      get: () => running,
      set: (path: string | null) => callback((running = path)),
    });
  });
}

function watchRuntime(runtime: Runtime, listener: RuntimeListener): void {
  const [files, resolver] = [
    runtime.fileCache ?? runtime,
    runtime._resolution?.resolver ?? runtime._resolver,
  ];
  const [holder, key] = runtime.jestGlobals
    ? [runtime.jestGlobals, 'globalConfig']
    : [runtime, '_globalConfig'];
  const config = Reflect.get(holder, key) as Config.GlobalConfig | undefined;
  if (!runtime._environment || !resolver || !config || !('readFile' in files)) return;
  for (const name of ['readFile', 'readFileBuffer'])
    wrapMethod(files, name, ([path], call) => (listener.module(path as string), call()));
  Reflect.set(holder, key, Object.create(config, {seed: {get: () => (listener.seed(), config.seed)}}));
  if (!seen.has(resolver)) watchResolver(resolver, listener);
  seen.add(resolver);
  listener.created(runtime._environment);
}

function watchResolver(resolver: object, listener: RuntimeListener): void {
  for (const [method, at] of Object.entries(LOOKUPS))
    for (const isAsync of [false, true])
      wrapMethod(resolver, isAsync ? `${method}Async` : method, (args, call) => {
        const [from, name, options] = [
          args[at] as string,
          args[at + 1] as string | undefined,
          args[at + 2] as Options,
        ];
        return name
          ? listener.lookup({from, isDir: method.includes('Dir'), name, options, isAsync}, call)
          : call();
      });
  wrapMethod(resolver, 'isCoreModule', ([name], call) => (listener.coreModule(name as string), call()));
}
