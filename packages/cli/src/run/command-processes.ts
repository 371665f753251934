// Tells the supervised command's processes from all others. A pid alone cannot: the system reuses them.
import {setTimeout as delay} from 'node:timers/promises';
import {SUPERVISOR_VARIABLE} from '#core/protocol';
import {listProcesses} from '#core/system';

interface Entry {
  pid: number;
  group: number;
  isMember: boolean;
}

const PATIENCE_MS = 3000;
const POLL_MS = 50;

/** The processes that inherited this supervisor's variable, whose value no other run has. */
export class CommandProcesses {
  readonly #tag: string;

  constructor(meeting: string) {
    this.#tag = `${SUPERVISOR_VARIABLE}=${meeting}`;
  }

  /** The members that a terminal's Ctrl+C would reach, so not a daemon such as Watchman. */
  inForeground(): number[] {
    const entries = this.#list();
    const group = entries.find(({pid}) => pid === process.pid)?.group;
    return entries.filter(entry => entry.isMember && entry.group === group).map(({pid}) => pid);
  }

  /** Which of these are running members. */
  among(pids: readonly number[]): number[] {
    const entries = pids.length > 0 ? this.#list(pids) : [];
    return entries.filter(({pid, isMember}) => isMember && pids.includes(pid)).map(({pid}) => pid);
  }

  signal(pids: readonly number[], signal: NodeJS.Signals): void {
    for (const pid of this.among(pids)) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has just ended.
      }
    }
  }

  /** Gives the members among these a moment to end, then kills them. Returns all that were still running. */
  async end(pids: readonly number[]): Promise<number[]> {
    const members = this.among(pids);
    const wait = async (): Promise<void> => {
      const deadline = performance.now() + PATIENCE_MS;
      while (this.among(members).length > 0 && performance.now() < deadline) await delay(POLL_MS);
    };
    await wait();
    this.signal(members, 'SIGKILL');
    await wait();
    return members;
  }

  #list(pids?: readonly number[]): Entry[] {
    return listProcesses(pids).map(entry => ({...entry, isMember: entry.has(this.#tag)}));
  }
}
