/** New values by name; null for a variable that was removed. */
export type VariableChanges = Record<string, string | null>;

/** The variables whose values are a worker's own, and so are never copied between processes. */
export const WORKER_VARIABLES = [
  'JEST_WORKER_ID',
  'JEST_ABORT_WORKER_COUNT',
  'JEST_ABORT_RUN_ID',
  'JEST_ABORT_JOB',
];

export function changesBetween(before: NodeJS.ProcessEnv, after: NodeJS.ProcessEnv): VariableChanges {
  const names = Object.keys({...before, ...after}).filter(
    name => after[name] !== before[name] && !WORKER_VARIABLES.includes(name),
  );
  return Object.fromEntries(names.map(name => [name, after[name] ?? null]));
}

export function applyChanges(changes: VariableChanges, env: NodeJS.ProcessEnv): void {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete env[name];
    else env[name] = value;
  }
}

/** Keeps one process's environment in step with another's. */
export class Variables {
  #known: NodeJS.ProcessEnv = {...process.env};

  /** What has changed here since the last call of either method. */
  changes(): VariableChanges {
    const before = this.#known;
    return changesBetween(before, (this.#known = {...process.env}));
  }

  apply(changes: VariableChanges): void {
    for (const env of [process.env, this.#known]) applyChanges(changes, env);
  }
}
