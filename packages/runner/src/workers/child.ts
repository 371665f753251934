import type {ChildProcess} from 'node:child_process';
import type {Duplex} from 'node:stream';
import type {Death} from '#core/causes';
import {FD} from '#core/protocol';
import {deferred, endChild, within} from '#core/system';
import {MemoryWatch} from '../health/memory-watch';
import {forkWorker, type Launch, type WorkerCalls} from '../internals/fork';
import {Output} from './output';
import {takeSpare} from './spare';

/** How long a dead worker's pipes may stay open: its children can hold them for ever. */
const DRAIN_MS = 100;
/** For a worker with nothing left open, which is only slow to exit. */
export const SLOW_EXIT_MS = 5000;
/** Between SIGTERM and SIGKILL, as in jest-worker. */
export const GRACE_MS = 500;

export interface Exit {
  death: Death;
  at: Date;
  /** It had sent `exiting`, which means that it did not crash. */
  announced: boolean;
}

/** A worker as the system sees it: a process with pipes and memory. It knows nothing of jobs. */
export class WorkerChild {
  /** `exiting` once it has said so, and `gone` once it has exited and its pipes are drained. */
  state: 'alive' | 'exiting' | 'gone' = 'alive';
  readonly process: ChildProcess;
  readonly calls: WorkerCalls;
  readonly stdout: Output;
  readonly stderr: Output;
  readonly memory: MemoryWatch;
  readonly exited: Promise<Exit>;
  /** Why there is no pid. */
  readonly spawnError: Promise<string>;

  constructor(launch: Launch) {
    ({child: this.process, calls: this.calls} = takeSpare(launch) ?? forkWorker(launch));
    this.spawnError = new Promise(resolve =>
      this.process.once('error', error => resolve(describeSpawnError(error))),
    );
    this.memory = new MemoryWatch(this.process.pid);
    this.stdout = new Output(this.pipe(1), process.stdout);
    this.stderr = new Output(this.pipe(2), process.stderr);
    // A pipe error means that the worker died, which its exit reports better.
    for (const fd of Object.values(FD)) this.pipe(fd).on('error', () => undefined);
    this.exited = this.#watchExit();
  }

  pipe(fd: number): Duplex {
    return this.process.stdio[fd] as Duplex;
  }

  /** Sends SIGTERM after `patienceMs`, then SIGKILL. Resolves to whether it came to that. */
  awaitExit(patienceMs: number): Promise<boolean> {
    const steps: Parameters<typeof endChild>[1] = [
      [patienceMs, 'SIGTERM'],
      [GRACE_MS, 'SIGKILL'],
    ];
    return endChild(this.process, steps, async ms => {
      // Exit hooks and profiles take their time.
      if (!(await within(ms, this.exited)) && this.state === 'exiting')
        await within(SLOW_EXIT_MS, this.exited);
    });
  }

  async #watchExit(): Promise<Exit> {
    const child = this.process;
    const closed = [1, 2, FD.fromWorker].map(
      fd => new Promise(resolve => this.pipe(fd).once('close', resolve)),
    );
    const death = await new Promise<Death>(resolve =>
      child.once('exit', (exitCode, signal) => resolve({exitCode, signal})),
    );
    const at = new Date();
    this.memory.stop();
    this.stdout.finish();
    this.stderr.finish();
    await within(DRAIN_MS, Promise.all(closed));
    // Ctrl+C reaches the whole process group: let the runner's own handler go first.
    if (death.signal === 'SIGINT' || death.signal === 'SIGTERM') await within(DRAIN_MS, deferred().promise);
    for (const stream of child.stdio) stream?.destroy();
    if (child.connected) child.disconnect();
    const announced = this.state === 'exiting';
    this.state = 'gone';
    return {death, at, announced};
  }
}

function describeSpawnError({code, message}: NodeJS.ErrnoException): string {
  if (code === 'EAGAIN') return 'the limit on processes has been reached (EAGAIN). See ulimit -u';
  return code === 'ENOENT' || code === 'EACCES' ? 'the program was not found or is not executable' : message;
}
