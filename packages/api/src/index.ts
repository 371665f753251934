// What tests import. It is loaded again for every test file, so it imports nothing but types.
import type {Bridge, BridgeName, WorkerInfo} from '#core/protocol';

export type {CrashEvent, Plugin, TestFile} from '#core/options';
export type {WorkerInfo} from '#core/protocol';

/** `Made` is what `setup` returns, and `Value` what tests get. */
export interface Fixture<Made = unknown, Value = Made> {
  /** Set up once for the whole run, or once for each worker id. */
  scope: 'run' | 'worker';
  /** A zod schema. Tests get what it parses, so it can leave out what only `teardown` needs. */
  schema?: {parse(made: unknown): Value};
  setup(): Made | Promise<Made>;
  teardown?(made: Made): unknown;
}

const NAME: BridgeName = 'jest-abort.bridge';
// Captured at load time: tests may mock JSON or replace `process`.
const {parse} = JSON;
const find = (process as unknown as Record<symbol, (() => Bridge | undefined) | undefined>)[Symbol.for(NAME)];

/** In a describe body or at top level: no other holder of this lock runs during the block's hooks and tests. */
export function lock(name: string): void {
  if (typeof name !== 'string' || name === '')
    throw new TypeError(`jest-abort: lock() needs a name, but got ${String(name) || 'an empty one'}.`);
  claim('lock', name);
}

/** In a describe body or at top level: nothing else runs during the block's hooks and tests. */
export function exclusive(): void {
  claim('exclusive', null);
}

export function workerInfo(): WorkerInfo {
  return {...bridge('workerInfo').workerInfo()};
}

/** The value of a fixture named in the `fixtures` option, set up on first use. No timeout counts the wait. */
export async function useFixture<Value = unknown>(name: string): Promise<Value> {
  const {json, error} = await bridge('useFixture').fixture(String(name));
  if (error !== undefined) throw new Error(`jest-abort: ${error}`);
  return (json === undefined ? undefined : parse(json)) as Value;
}

/** The default export of a fixture module. */
export function defineFixture<Made, Value = Made>(fixture: Fixture<Made, Value>): Fixture<Made, Value> {
  return fixture;
}

function claim(caller: string, name: string | null): void {
  const problem = bridge(caller).claim(name);
  if (problem) throw new Error(`jest-abort: ${caller}() ${problem}.`);
}

function bridge(caller: string): Bridge {
  const found = find?.();
  if (found) return found;
  throw new Error(
    `jest-abort: ${caller}() works only in tests run by the jest-abort runner. Add preset: 'jest-abort' or runner: 'jest-abort/runner' to this project's Jest config.`,
  );
}
