// How the API inside a test's sandbox, or inside a fixture, reaches the runner.

/** `process[Symbol.for(BRIDGE)]` is a function that returns the bridge. Jest copies it into each sandbox. */
export type BridgeName = 'jest-abort.bridge';
const BRIDGE: BridgeName = 'jest-abort.bridge';

export interface WorkerInfo {
  /** From 1 to `count`, the same as JEST_WORKER_ID. A worker that replaces a dead one keeps it. */
  id: number;
  count: number;
  runId: string;
}

export interface Bridge {
  workerInfo(): WorkerInfo;
  /** For the block being defined: a lock, or exclusivity if `name` is null. Returns why not, if it cannot. */
  claim(name: string | null): string | undefined;
  fixture(name: string): Promise<FixtureReply>;
}

/** `json` is absent when the value is undefined. */
export interface FixtureReply {
  json?: string;
  error?: string;
}

export function offerBridge(find: () => Bridge | undefined): void {
  Object.defineProperty(process, Symbol.for(BRIDGE), {value: find, configurable: true, writable: true});
}
