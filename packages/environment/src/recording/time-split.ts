// Charges each moment of a job to exactly one part, and while a module loads, to exactly one import.
import type {PhaseTimes} from '#core/formats';
import {JEST_PATHS} from '#core/internals';
import {libraryOf} from '#core/stacks';
import {type CircusEvent, titlePathOfHook} from '../internals/circus-tree';
import {now} from '../probes/clocks';
import {type Frame, framesFrom, type UserCode} from '../tracing/user-code';

type Parts = NonNullable<PhaseTimes['parts']>;
type SlowHook = NonNullable<PhaseTimes['slowHooks']>[number];

/** A package with all that it loads, or a module that the test file requires with the project's modules below it. */
interface Import {
  name: string;
  ms: number;
  modules: number;
  isPackage: boolean;
  /** Of the dearest time that it was required. */
  frames?: Frame[];
}

/** `owner` is absent for the test file itself. */
interface Running {
  path: string;
  part: 'environment' | 'imports';
  owner?: Import;
  /** Set if this module is where its owner begins: the owner's time until then. */
  msBefore?: number;
}

const MOST = {imports: 10, hooks: 3};
const LEAST_MS = {listed: 2, located: 20};

export class TimeSplit {
  readonly #parts: Parts = {environment: 0, transform: 0, imports: 0, hooks: 0, tests: 0};
  readonly #imports = new Map<string, Import>();
  readonly #hooks = new WeakMap<object, SlowHook>();
  readonly #hookList: SlowHook[] = [];
  readonly #stack: Running[] = [];
  #phase: keyof Parts = 'environment';
  #hook: SlowHook | undefined;
  #transforms = 0;
  #hasSeenModules = false;
  #since = now();

  constructor(
    private readonly testPath: string,
    private readonly code: UserCode,
  ) {}

  handle(event: CircusEvent): void {
    const phase = PHASE_AFTER[event.name];
    if (!phase) return;
    this.#charge();
    this.#phase = phase;
    // Jest 29 does not say that a module which throws has ended.
    this.#stack.length = 0;
    this.#hook = event.name === 'hook_start' ? this.#countCall(event.hook) : undefined;
  }

  countTransforms(change: 1 | -1): void {
    this.#charge();
    this.#transforms += change;
  }

  /** A module begins, or one that has required another goes on. */
  run(path: string | null): void {
    this.#charge();
    this.#hasSeenModules = true;
    const stack = this.#stack;
    const depth = path === null ? 0 : stack.findLastIndex(running => running.path === path) + 1;
    if (path !== null && (depth === 0 || depth === stack.length)) return void stack.push(this.#begin(path));
    const [{owner, msBefore} = {}] = stack.splice(depth);
    // The line that required it is still on the stack.
    if (owner && msBefore !== undefined && owner.ms - msBefore > Math.max(LEAST_MS.located, msBefore))
      owner.frames = framesFrom(framesFrom, 20);
  }

  times(): Pick<PhaseTimes, 'parts' | 'imports' | 'slowHooks'> {
    this.#charge();
    const dearest = <Item extends {ms: number}>(items: Item[], count: number): Item[] =>
      items
        .filter(({ms}) => ms >= LEAST_MS.listed)
        .sort((a, b) => b.ms - a.ms)
        .slice(0, count)
        .map(item => ({...item, ms: Math.round(item.ms)}));
    return {
      parts: Object.fromEntries(
        Object.entries(this.#parts).map(([name, ms]) => [name, Math.round(ms)]),
      ) as Parts,
      imports: !this.#hasSeenModules
        ? undefined
        : dearest([...this.#imports.values()], MOST.imports).map(
            ({name, ms, modules, isPackage, frames}) => ({
              name: isPackage ? name : this.code.relative(name),
              ms,
              modules,
              place: frames && this.code.makerOf(frames).place,
            }),
          ),
      slowHooks: dearest(this.#hookList, MOST.hooks),
    };
  }

  #begin(path: string): Running {
    const parent = this.#stack.at(-1);
    if (parent ? parent.part === 'environment' : JEST_PATHS.inSandbox.test(path))
      return {path, part: 'environment'};
    if (path === this.testPath) return {path, part: 'imports'};
    const library = parent?.owner?.isPackage ? undefined : libraryOf(path);
    const inherited = library === undefined ? parent?.owner : undefined;
    const name = library ?? path;
    const owner = inherited ??
      this.#imports.get(name) ?? {name, ms: 0, modules: 0, isPackage: library !== undefined};
    owner.modules++;
    if (inherited) return {path, part: 'imports', owner};
    this.#imports.set(name, owner);
    return {path, part: 'imports', owner, msBefore: owner.ms};
  }

  #countCall(hook: Extract<CircusEvent, {name: 'hook_start'}>['hook']): SlowHook {
    let known = this.#hooks.get(hook);
    if (!known) {
      known = {type: hook.type, titlePath: titlePathOfHook(hook), ms: 0, calls: 0};
      this.#hooks.set(hook, known);
      this.#hookList.push(known);
    }
    known.calls++;
    return known;
  }

  #charge(): void {
    const at = now();
    const ms = at - this.#since;
    this.#since = at;
    if (this.#transforms > 0) return void (this.#parts.transform += ms);
    const running = this.#stack.at(-1);
    this.#parts[running?.part ?? this.#phase] += ms;
    const item = running ? running.owner : this.#hook;
    if (item) item.ms += ms;
  }
}

/** An ES module's loading is seen only as the time between `setup` and `run_start`. */
const PHASE_AFTER: Partial<Record<CircusEvent['name'], keyof Parts>> = {
  setup: 'imports',
  run_start: 'tests',
  hook_start: 'hooks',
  hook_success: 'tests',
  hook_failure: 'tests',
  test_done: 'tests',
  run_finish: 'environment',
};
