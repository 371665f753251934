/** New values by name; null for a variable that was removed. */
export type VariableChanges = Record<string, string | null>;

/** What tells one worker from another. */
export const WORKER_VARIABLES = [
  'JEST_WORKER_ID',
  'JEST_ABORT_WORKER_COUNT',
  'JEST_ABORT_RUN_ID',
  'JEST_ABORT_JOB',
];

/** Keeps one process's environment in step with another's. */
export class Variables {
  #known: NodeJS.ProcessEnv = {...process.env};

  /** What has changed here since the last call of either method. */
  changes(): VariableChanges {
    const now = {...process.env};
    const names = Object.keys({...this.#known, ...now}).filter(
      name => now[name] !== this.#known[name] && !WORKER_VARIABLES.includes(name),
    );
    this.#known = now;
    return Object.fromEntries(names.map(name => [name, now[name] ?? null]));
  }

  apply(changes: VariableChanges): void {
    for (const [name, value] of Object.entries(changes)) {
      for (const env of [process.env, this.#known]) {
        if (value === null) delete env[name];
        else env[name] = value;
      }
    }
  }
}
