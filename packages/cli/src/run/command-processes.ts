// Finds the supervised command's processes. A pid alone is not enough, because the system reuses pids.
import {SUPERVISOR_VARIABLE} from '#core/protocol';
import {endProcesses, listProcesses, type ProcessEntry} from '#core/system';

const GRACE_MS = 3000;

/** The processes that inherited this supervisor's variable, whose value no other run has. */
export class CommandProcesses {
  readonly #tag: string;

  constructor(supervisorDir: string) {
    this.#tag = `${SUPERVISOR_VARIABLE}=${supervisorDir}`;
  }

  /** Those that a terminal's Ctrl+C would reach, so not a daemon such as Watchman. */
  inForeground(): number[] {
    const entries = listProcesses();
    const group = entries.find(({pid}) => pid === process.pid)?.group;
    return entries.filter(entry => entry.group === group && entry.has(this.#tag)).map(({pid}) => pid);
  }

  /** Gives the command's processes among `pids` a moment to end, then kills them. Returns those that were alive. */
  async end(pids: readonly number[]): Promise<number[]> {
    const running: number[] = [];
    const find = (): ProcessEntry[] =>
      listProcesses(pids).filter(entry => pids.includes(entry.pid) && entry.has(this.#tag));
    await endProcesses(find, GRACE_MS, ({pid}) => running.push(pid));
    return running;
  }
}
