// What a worker tells the runner about the inputs of a file.

/** How a path was consulted. `absent` is for one that was not there, and `tree` for all that is under it. */
export type PathUse = 'module' | 'read' | 'stat' | 'exists' | 'absent' | 'list' | 'tree';

export type Use =
  | [kind: PathUse, path: string]
  /** A file that was read outside the sandbox, as by a transformer or the environment. */
  | [kind: 'tool', path: string]
  /** A file whose types a module needs. */
  | [kind: 'types', path: string]
  | [kind: 'resolve', dir: string, name: string, conditions: string, ...paths: string[]]
  | [kind: 'variable', name: string]
  /** The names of all variables were listed, or also their values copied. */
  | [kind: 'variables', how: 'listed' | 'copied']
  | [kind: 'seed' | 'global-types'];

export interface JobInputs {
  /** A worker numbers its uses in the order that it first sends them. These are the new ones. */
  added: Use[];
  ofFile: number[];
  /** New ones that hold for the worker's later files too, which will not be seen to use them. */
  ofWorker: number[];
  /** What it did that cannot be seen into, such as "starts a child process". A user can vouch for that. */
  unseen?: string;
  /** Why the list cannot be complete, whoever vouches. */
  incomplete?: string;
}

/** Transforms made while recording are cached under `salt`, and what went into them is appended to `log`. */
export interface TransformLog {
  log: string;
  salt: string;
}

/** Variables that differ from one CI job or shell to the next. They count only where code names them. */
export const OF_JOB =
  /\b(?:(?:GITHUB|RUNNER|ACTIONS|CI|GITLAB|FF|BUILDKITE|CIRCLE|BITBUCKET|JENKINS|BUILD|SSH|XDG_SESSION|TERM_SESSION|MEMORY_PRESSURE|JEST_ABORT|npm)_\w*|HOSTNAME|INVOCATION_ID|JOURNAL_STREAM|SYSTEMD_EXEC_PID|ImageVersion|SHLVL|OLDPWD|PWD|INIT_CWD)\b/;

export const TYPESCRIPT = /\.[cm]?tsx?$/;

/** Whether a TypeScript source can change types in files that do not import it. */
export const declaresGlobals = (source: string): boolean =>
  /\bdeclare\s+(?:global|module)\b|\bexport as namespace\b/.test(source) ||
  !/^(?:import|export)\b/m.test(source);
