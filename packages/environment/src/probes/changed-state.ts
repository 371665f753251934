// Sees whether a failing test met what an earlier file left changed. Harmless patches are common, so the change alone says nothing.
// All of this is on only in a worker where something has been left.
import {types} from 'node:util';
import type {FindingOf, StateChange} from '#core/findings';
import {framesOf, isUserFile, libraryOf} from '#core/stacks';
import {groupBy, intercept, PACKAGES_DIR} from '#core/system';
import {stackOf} from '#core/text';
import {type Access, isAbsolutePath, onFileAccess} from '../internals/node/file-access';
import {framesFrom} from '../tracing/user-code';
import type {LeftState} from './left-state';
import type {Scene} from './scene';

interface Failure {
  titlePaths: string[][];
  /** The names of what it met. */
  met: string[];
  /** The earlier file whose code made the error, and the error's innermost package. */
  thrownBy?: {file: string; package: string | undefined};
}

/** A call from one of these is Jest's own, as when it loads a module. */
const JESTS = /^(?:jest-.*|@jest\/.*|source-map-support)$/;
const MAKES: Access[] = ['create', 'append', 'make', 'ensure'];
const STACKS = {each: 50, frames: 30};
const MOST_FAILURES = 100;
const MOST_NOTES = 3;

export class ChangedState {
  /** The file of each sandbox, by its Object.prototype. */
  readonly #realms = new WeakMap<object, string>();
  /** By the id of a test or hook. What the file's load meets is under undefined. */
  readonly #met = new Map<string | undefined, Set<string>>();
  #failures: Failure[] = [];
  #stacksLeft = 0;
  #watchesProcess = false;

  constructor(
    private readonly scene: Scene,
    private readonly state: LeftState,
  ) {}

  /** Call before each file. */
  begin(): void {
    this.#met.clear();
    this.#failures = [];
    this.renew();
    this.state.watchCalls(this.#noteUse);
    if (this.#watchesProcess || !(this.state.left.has('cwd') || this.state.left.has('umask'))) return;
    this.#watchesProcess = true;
    for (const name of ['cwd', 'umask'] as const) {
      const trap = (fn: () => unknown, self: unknown, args: []): unknown => (
        this.#noteUse(name, trap),
        Reflect.apply(fn, self, args)
      );
      // eslint-disable-next-line @typescript-eslint/unbound-method -- a proxy passes `this` on
      process[name] = intercept(process[name], trap) as never;
    }
    const onPath = (path: string, access: Access): void => {
      if (!isAbsolutePath(path)) this.#noteUse('cwd', onPath);
      if (MAKES.includes(access)) this.#noteUse('umask', onPath);
    };
    onFileAccess(onPath);
  }

  attach(sandbox: typeof globalThis, file: string): void {
    this.#realms.set(sandbox.Object.prototype, file);
  }

  /** A test or hook begins. */
  renew(): void {
    this.#stacksLeft = STACKS.each;
  }

  /** The test or hook with this id has failed these tests. With no id, the file has failed to load. */
  noteFailure(id: string | undefined, titlePaths: string[][], error: unknown): void {
    if (this.state.left.size === 0 || this.#failures.length >= MOST_FAILURES) return;
    const thrownBy = this.#earlierFileBehind(error);
    const met = [...(this.#met.get(id) ?? [])].filter(name => thrownBy || !this.state.isChangedAgain(name));
    this.#failures.push({titlePaths, met, thrownBy});
  }

  /** Call after the file, and before the state is compared again. */
  notes(): Array<Pick<FindingOf<'changedState'>, 'titlePath' | 'by' | 'change'>> {
    const {left} = this.state;
    const namesOf = ({met, thrownBy}: Failure): string[] => {
      if (!thrownBy) return met;
      const its = [...met, ...left.keys()].filter(
        name => name.includes('.') && left.get(name)?.files.includes(thrownBy.file),
      );
      return its.slice(0, 1);
    };
    const changes = new Map(
      this.state.describe([...new Set(this.#failures.flatMap(namesOf))]).map(change => [change.what, change]),
    );
    return this.#failures.flatMap(failure => {
      const {titlePaths, thrownBy} = failure;
      const found = namesOf(failure).flatMap(name => changes.get(name) ?? []);
      // A library replaces many exports at once. The first that was called speaks for them.
      const firsts = [
        ...groupBy(
          found,
          change => change.package ?? change.place?.replace(/:\d+$/, '') ?? change.what,
        ).values(),
      ];
      return firsts.slice(0, MOST_NOTES).flatMap(([first]) => {
        const change = {...(first as StateChange), ...(thrownBy?.package && {package: thrownBy.package})};
        const by = thrownBy?.file ?? left.get(change.what)?.files.at(-1) ?? '';
        return titlePaths.slice(0, MOST_FAILURES).map(titlePath => ({titlePath, by, change}));
      });
    });
  }

  readonly #noteUse = (name: string, running: object): void => {
    const id = this.scene.running?.test?.info.id ?? this.scene.running?.hookId;
    const met = this.#met.get(id) ?? new Set();
    if (!this.state.left.has(name) || met.has(name) || this.#stacksLeft-- <= 0) return;
    const caller = framesFrom(running, STACKS.frames).find(
      ({path}) => isUserFile(path) || (!path.startsWith(PACKAGES_DIR) && JESTS.test(libraryOf(path) ?? '')),
    );
    if (isUserFile(caller?.path)) this.#met.set(id, met.add(name));
  };

  /** An error belongs to the sandbox whose code made it. */
  #earlierFileBehind(thrown: unknown): Failure['thrownBy'] {
    for (
      let [error, depth] = [thrown, 0];
      typeof error === 'object' && error && !types.isProxy(error) && depth < 5;
      depth++
    ) {
      let root: object = error;
      for (let above; (above = Object.getPrototypeOf(root) as object | null);) root = above;
      const file = this.#realms.get(root);
      if (file !== undefined && file !== this.scene.job?.file)
        return {file, package: framesOf(stackOf(error)).map(libraryOf)[0]};
      error = Object.getOwnPropertyDescriptor(error, 'cause')?.value;
    }
    return undefined;
  }
}
