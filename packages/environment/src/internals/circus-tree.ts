// The adapter for jest-circus's state and its tree of blocks, tests and hooks. Other code gets opaque handles,
// and reads them through this file. `missingInTree` lists the fields that this file needs and Jest lacks.
import {inspect} from 'node:util';
import type {Circus} from '@jest/types';
import type {TestInfo, Verdict} from '#core/formats';
import {missingFields} from '#core/internals';
import type {Position} from '#core/stacks';
import {fullName} from '#core/text';
import {blankVerdict, type Collected, identify} from '#core/verdicts';

export type Test = Pick<Circus.TestEntry, 'type'>;
export type Hook = Pick<Circus.Hook, 'type'>;
export type Block = Pick<Circus.DescribeBlock, 'type'>;
export type CircusState = object;
export type CircusEvent = WithHandles<Circus.Event>;

type Handles = {test: Test; hook: Hook; describeBlock: Block};
type WithHandles<Event> = {[Key in keyof Event]: Key extends keyof Handles ? Handles[Key] : Event[Key]};
type Body = (...args: unknown[]) => unknown;
type Settings = {fn: Body; timeout: number; failing: boolean; concurrent: boolean; mode: 'skip'};

const SHAPES = {
  state: {
    currentDescribeBlock: 'Object',
    hasFocusedTests: 'Boolean',
    maxConcurrency: 'Number',
    rootDescribeBlock: 'Object',
    testNamePattern: 'any',
    testTimeout: 'any',
    unhandledErrors: 'Array',
  },
  block: {type: 'String', children: 'Array', hooks: 'Array', mode: 'any', name: 'String', parent: 'any'},
  hook: {type: 'String', fn: 'any', parent: 'Object', timeout: 'any'},
  test: {
    ...{type: 'String', name: 'String', parent: 'Object', errors: 'Array', invocations: 'Number'},
    ...{concurrent: 'any', failing: 'any', fn: 'any', mode: 'any', timeout: 'any'},
  },
};

/** Circus makes all nodes of a kind alike, so the first of each kind is checked. */
export function missingInTree(state: CircusState): string[] {
  const check = (kind: keyof typeof SHAPES, value: unknown): string[] =>
    missingFields(value, SHAPES[kind]).map(name => `${kind}.${name}`);
  const root = (state as Circus.State).rootDescribeBlock;
  const missing = [...check('state', state), ...(root ? check('block', root) : [])];
  if (missing.length > 0) return missing;
  const firstTest = (block: Circus.DescribeBlock): object | undefined => {
    for (const child of block.children) {
      const found = child.type === 'describeBlock' ? firstTest(child) : child;
      if (found) return found;
    }
    return undefined;
  };
  const [test, hook] = [firstTest(root), root.hooks[0]];
  return [...(test ? check('test', test) : []), ...(hook ? check('hook', hook) : [])];
}

/** While a file loads, the describe block that is being defined. Undefined at the top level. */
export function openBlock(state: CircusState | undefined): Block | undefined {
  const block = (state as Partial<Circus.State> | undefined)?.currentDescribeBlock;
  return block?.parent && block;
}

/** While a file loads, the test or hook that it has just defined. */
export function lastDefined(state: CircusState, list: 'children' | 'hooks'): object | undefined {
  return (state as {currentDescribeBlock?: Partial<Circus.DescribeBlock>}).currentDescribeBlock?.[list]?.at(
    -1,
  );
}

/** The count from `jest.retryTimes`. */
export const retryTimes = (sandbox: object): number =>
  Number(Reflect.get(sandbox, Symbol.for('RETRY_TIMES'))) || 0;

/** Leaves the time from `from` to `to` out of a running test's duration. */
export function discountTime(test: Test, from: number, to: number): void {
  const entry = asTest(test);
  if (entry.startedAt) entry.startedAt += to - Math.max(from, entry.startedAt);
}

export const isBlockHook = ({type}: Hook): boolean => type === 'beforeAll' || type === 'afterAll';

export function titlePathOfHook(hook: Hook): string[] {
  const titlePath: string[] = [];
  for (let block = (hook as Circus.Hook).parent; block?.parent; block = block.parent)
    titlePath.unshift(block.name);
  return titlePath;
}

const asTest = (test: Test): Circus.TestEntry => test as Circus.TestEntry;
/** Circus keeps an error alone, or in a pair with the place of its test or hook. */
const unpaired = (stored: unknown): unknown => (Array.isArray(stored) ? stored[0] : stored);

/** A file's tests in source order, with the ids that they keep across loads. */
export class CircusTree {
  readonly infos = new Map<Test, TestInfo>();
  readonly list: TestInfo[];
  readonly root: Block;
  readonly #state: Circus.State;
  readonly #entries: Circus.TestEntry[] = [];
  readonly #blocks = new Map<Block, {titlePath: string[]; range: [number, number]}>();
  #errorsTaken = 0;

  constructor(
    state: CircusState,
    places: WeakMap<object, Position | null>,
    known: readonly TestInfo[] | null,
  ) {
    this.#state = state as Circus.State;
    this.root = this.#state.rootDescribeBlock;
    const collected: Collected[] = [];
    const walk = (block: Circus.DescribeBlock, path: string[]): void => {
      const start = collected.length;
      for (const child of block.children) {
        const titlePath = [...path, child.name];
        if (child.type === 'describeBlock') walk(child, titlePath);
        else {
          this.#entries.push(child);
          const [place, off] = [places.get(child) ?? null, this.#offReason(child, titlePath)];
          collected.push({titlePath, place, off, concurrent: child.concurrent || undefined});
        }
      }
      this.#blocks.set(block, {titlePath: path, range: [start, collected.length]});
    };
    walk(this.#state.rootDescribeBlock, []);
    this.list = identify(collected, known);
    this.#entries.forEach((test, index) => this.infos.set(test, this.list[index] as TestInfo));
  }

  infoOf(test: Test): TestInfo {
    // An environment may add tests of its own after the run has started.
    const {name} = asTest(test);
    return this.infos.get(test) ?? {id: `late:${name}`, titlePath: [name], place: null};
  }

  testsUnder(block: Block): Test[] {
    return this.#entries.slice(...(this.#blocks.get(block)?.range ?? [0, 0]));
  }

  hooksUnder(block: Block): Hook[] {
    const {hooks, children} = block as Circus.DescribeBlock;
    return [...hooks, ...children.flatMap(child => (child.type === 'test' ? [] : this.hooksUnder(child)))];
  }

  /** The titles of a hook's block, and the range of its tests in `list`. */
  blockOf(hook: Hook): {titlePath: string[]; range: [number, number]} {
    return this.#blocks.get((hook as Circus.Hook).parent) ?? {titlePath: [], range: [0, 0]};
  }

  /** Named after the first test under it, so it is as stable as that test's id. */
  hookId(hook: Hook): string {
    const {titlePath, range} = this.blockOf(hook);
    const index = (hook as Circus.Hook).parent.hooks.indexOf(hook as Circus.Hook);
    return `${hook.type}:${this.list[range[0]]?.id}:${titlePath.length}:${index}`;
  }

  /** The root's first hook is Jest's own, for resetting mocks. */
  isJestsOwn(hook: Hook): boolean {
    return hook === this.#state.rootDescribeBlock.hooks[0];
  }

  /** In the order that Jest reports them, which --randomize changes, and by the titles that they have now. */
  reportedOrder(block: Block = this.root, path: string[] = []): Array<{id: string; titlePath: string[]}> {
    // A copy, since an array of the sandbox's would keep the sandbox alive.
    return [...(block as Circus.DescribeBlock).children].flatMap(child =>
      child.type === 'test'
        ? {id: this.infos.get(child)?.id ?? '', titlePath: [...path, child.name]}
        : this.reportedOrder(child, [...path, child.name]),
    );
  }

  get<Name extends Exclude<keyof Settings, 'timeout'>>(node: Test | Hook, name: Name): Settings[Name] {
    return (node as unknown as Settings)[name];
  }

  timeoutOf(node: Test | Hook): number {
    return (node as unknown as Settings).timeout || this.#state.testTimeout;
  }

  /** Returns the undo, which leaves alone whatever has been changed again since. */
  set<Name extends keyof Settings>(node: Test | Hook, name: Name, value: Settings[Name]): () => void {
    const settings = node as unknown as Settings;
    const before = settings[name];
    settings[name] = value;
    return () => void (settings[name] === value && (settings[name] = before));
  }

  runOneAtATime(): void {
    this.#state.maxConcurrency = 1;
  }

  errorsOf(test: Test): unknown[] {
    return asTest(test).errors.map(unpaired);
  }

  /** Circus does not run the body of a test that has an error. Returns the undo. */
  addError(test: Test, error: unknown, {withPlace = false} = {}): () => void {
    const entry = asTest(test);
    entry.errors.push(withPlace ? [error, entry.asyncError] : error);
    return () => void entry.errors.shift();
  }

  /** The errors that belong to no test, since the last call. */
  takeFileErrors(): unknown[] {
    const errors = this.#state.unhandledErrors;
    if (errors.length <= this.#errorsTaken) return [];
    const taken = errors.slice(this.#errorsTaken).map(unpaired);
    this.#errorsTaken = errors.length;
    return taken;
  }

  /** Whether jest.retryTimes will run this failed test again. */
  willRetry(test: Test, sandbox: object): boolean {
    let retries = retryTimes(sandbox);
    const byBlock = (this.#state as Partial<Circus.State>).describeRetryOptions;
    for (let block: Circus.DescribeBlock | undefined = asTest(test).parent; block; block = block.parent)
      retries = Math.max(retries, byBlock?.get(block)?.numRetries ?? 0);
    return asTest(test).invocations <= retries;
  }

  /** For `jest-abort/environment` without the circus wrapper, which never sees the result that circus builds. */
  verdictOf(test: Test): Verdict {
    const {duration, invocations, numPassingAsserts} = asTest(test);
    const failureMessages = this.errorsOf(test).map(errorText);
    const blank = blankVerdict(this.infoOf(test).titlePath, failureMessages.length > 0 ? 'failed' : 'passed');
    return {...blank, duration, failureMessages, invocations, numPassingAsserts};
  }

  #offReason(test: Circus.TestEntry, titlePath: string[]): TestInfo['off'] {
    const {hasFocusedTests, testNamePattern} = this.#state;
    const skipped =
      test.parent.mode === 'skip' || test.mode === 'skip' || (hasFocusedTests && test.mode === undefined);
    if (skipped || testNamePattern?.test(fullName(titlePath)) === false) return 'pending';
    return test.mode === 'todo' ? 'todo' : undefined;
  }
}

export function errorText(error: unknown): string {
  const {stack, message} = Object(error) as {stack?: unknown; message?: unknown};
  const text = stack || message;
  return typeof text === 'string' ? text : `thrown: ${inspect(error)}`;
}

/** As if these tests, by their full names, had been written with `test.skip`. */
export function skipNamed(state: CircusState, names: readonly string[]): void {
  const walk = ({children}: Circus.DescribeBlock, path: string[]): void => {
    for (const child of children)
      if (child.type !== 'test') walk(child, [...path, child.name]);
      else if (child.mode !== 'todo' && names.includes(fullName([...path, child.name]))) child.mode = 'skip';
  };
  walk((state as Circus.State).rootDescribeBlock, []);
}
