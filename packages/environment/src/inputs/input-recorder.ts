// Records what each file consults. Like a probe, it calls nothing that a test can mock and holds none of its objects.
import {isBuiltin} from 'node:module';
import type {JestEnvironment} from '@jest/environment';
import type {Config} from '@jest/types';
import {moduleCache} from '#core/internals';
import type {JobInputs, JobSpec, TransformLog, Use} from '#core/protocol';
import {isUserFile} from '#core/stacks';
import {disk} from '#core/system';
import {type Access, onFileAccess} from '../internals/node/file-access';
import {type Lookup, watchRuntimes} from '../internals/runtime-hooks';
import {framesFrom} from '../tracing/user-code';
import {addonUse, Outside} from './outside';
import {absolute, JobPaths} from './paths';
import {Transforms} from './transforms';
import {UseTable} from './use-table';
import {WatchedVariables} from './variables';

const HARMLESS_DEVICES = /^\/dev\/(?:null|zero|u?random|tty|stdout|stderr)$/;
const OF_SYSTEM = /^\/(?:dev|proc|sys)\//;
/** These open files by themselves. */
const OPAQUE_MODULES = /^(?:node:)?(?:sqlite|wasi)$/;

/** One job. */
interface Job {
  spec: JobSpec;
  config: Config.ProjectConfig;
  paths: JobPaths;
  modules: Set<string>;
  uses: Set<number>;
  variables?: WatchedVariables;
  /** Until then, the environment may be doing what it does once for each worker. */
  hasBegunTests: boolean;
  unseen?: string;
  incomplete?: string;
}

export class InputRecorder {
  readonly #table = new UseTable();
  readonly #transforms = new Transforms();
  readonly #outside = new Outside(
    what => this.noteUnseen(what),
    use => this.#note(use),
  );
  /** The real ones. Whoever reads them may remember them. */
  readonly #variables = new WatchedVariables(process.env, use => this.#note(use, use[0] === 'variable'));
  readonly #seesFiles = onFileAccess((path, access) => this.#noteAccess(path, access));
  readonly #unseenByProject = new Map<string, string>();
  readonly #nodeModules = new Set<string>();
  #job: Job | undefined;
  /** The runner asks the resolver again, so how that finds its answer does not matter. */
  #isResolving = false;

  static async install(): Promise<InputRecorder> {
    const recorder = new InputRecorder();
    await recorder.#transforms.install();
    watchRuntimes({
      created: environment => recorder.#attach(environment),
      module: path => recorder.#job?.modules.add(path),
      lookup: (lookup, run) => recorder.#lookUp(lookup, run),
      coreModule: name => OPAQUE_MODULES.test(name) && isBuiltin(name) && recorder.noteUnseen(`uses ${name}`),
      seed: () => recorder.#note(['seed']),
    });
    process.env = recorder.#variables.proxy;
    return recorder;
  }

  begin(spec: JobSpec, config: Config.ProjectConfig, log: TransformLog): void {
    this.#transforms.begin(log);
    this.#outside.begin();
    this.#job = {
      spec,
      config,
      paths: new JobPaths(),
      modules: new Set([spec.testPath]),
      uses: new Set(),
      hasBegunTests: false,
    };
  }

  beginTests(): void {
    if (this.#job) this.#job.hasBegunTests = true;
  }

  /** `what` follows "it", as in "starts a thread". */
  noteUnseen(what: string): void {
    const [job, {atWork}] = [this.#job, this.#transforms];
    // A transformer's own addon or helper process is part of its code.
    if (!job || this.#isResolving || atWork === 'surely') return;
    if (atWork && !framesFrom(framesFrom, 40).some(({path}) => isUserFile(path))) return;
    job.unseen ??= what;
    if (!job.hasBegunTests) this.#unseenByProject.set(job.spec.project, what);
  }

  end(): JobInputs | undefined {
    const job = this.#job;
    if (!job) return undefined;
    for (const variables of [job.variables, this.#variables]) variables?.flush();
    for (const path of job.modules) this.#note(job.paths.note(path, 'module'));
    for (const use of this.#transforms.typesOf(job.modules))
      if (!job.paths.isOwn(use[1] ?? '')) this.#note(use);
    for (const path of Object.keys(moduleCache).filter(path => !this.#nodeModules.has(path))) {
      this.#nodeModules.add(path);
      if (!job.paths.isOwn(path) && disk.exists(path)) this.#note(['tool', path], true);
    }
    this.#job = undefined;
    const isWatched = this.#seesFiles && job.variables !== undefined;
    return {
      ...this.#table.take(job.uses),
      unseen: job.unseen ?? this.#unseenByProject.get(job.spec.project),
      incomplete:
        job.incomplete ??
        this.#transforms.problem ??
        (isWatched ? undefined : 'its inputs cannot be followed in this Jest or Node'),
    };
  }

  #attach({global}: JestEnvironment): void {
    const job = this.#job;
    if (!job || job.variables) return;
    job.variables = new WatchedVariables(global.process.env, use =>
      this.#job?.uses.add(this.#table.idOf(use)),
    );
    global.process.env = job.variables.proxy;
  }

  #note(use: Use | undefined, isOfWorker = false): void {
    const [job, {atWork}] = [this.#job, this.#transforms];
    if (!use || !job) return;
    const named: Use =
      use[0] === 'read' && (atWork === 'surely' || !job.hasBegunTests) ? ['tool', use[1]] : use;
    if (atWork) this.#transforms.add(named);
    if (atWork === 'surely') return;
    if (isOfWorker || !job.hasBegunTests) this.#table.share(named);
    else job.uses.add(this.#table.idOf(named));
  }

  #noteAccess(given: string, access: Access): void {
    const job = this.#job;
    if (!job || this.#isResolving) return;
    const {atWork, current} = this.#transforms;
    if (atWork === 'surely' ? given === current : job.modules.has(given)) return;
    const path = absolute(given);
    if (isInCache(path, job.config, atWork === 'surely') || HARMLESS_DEVICES.test(path)) return;
    if (!OF_SYSTEM.test(path)) this.#note(job.paths.note(path, access));
    else if (job.hasBegunTests) this.noteUnseen(`reads ${path}`);
  }

  #lookUp<Result>(lookup: Lookup, run: () => Result): Result {
    const job = this.#job;
    if (!job || this.#isResolving) return run();
    const id = this.#table.idOfLookup(lookup);
    if (!job.uses.has(id) && !job.paths.isNear(lookup)) job.uses.add(id);
    if (lookup.isAsync && hasAsyncResolver(job.config))
      job.incomplete = 'an async resolver cannot be asked again';
    this.#isResolving = true;
    let found: Result;
    try {
      found = run();
    } finally {
      this.#isResolving = false;
    }
    // Only a worker's first file loads it.
    if (typeof found === 'string' && found.endsWith('.node')) this.noteUnseen(addonUse(found));
    return found;
  }
}

function isInCache(
  path: string,
  {cacheDirectory, rootDir}: Config.ProjectConfig,
  isOfTransformer: boolean,
): boolean {
  if (isOfTransformer && /[\\/]node_modules[\\/]\.cache\b/.test(path)) return true;
  if (!path.startsWith(cacheDirectory)) return false;
  const rest = path.slice(cacheDirectory.length);
  return (
    /^[\\/]?(?:$|jest-transform-cache-)/.test(rest) ||
    (isOfTransformer && /^[\\/]/.test(rest) && !rootDir.startsWith(cacheDirectory))
  );
}

function hasAsyncResolver({resolver}: Config.ProjectConfig): boolean {
  const loaded = resolver ? (moduleCache[resolver]?.exports as {async?: unknown} | undefined) : {};
  return !loaded || loaded.async !== undefined;
}
