// Puts together, from one worker's replies, all that each of its jobs consulted.
import {type JobInputs, type Use, WORKER_VARIABLES} from '#core/protocol';

export interface Consulted extends Pick<JobInputs, 'unseen' | 'incomplete'> {
  /** The same use is the same object in all of a worker's jobs. */
  uses: Use[];
  /** What tests have set `process.exitCode` to, in this job or an earlier one. */
  exitCode?: number;
}

export class WorkerInputs {
  readonly #table: Use[] = [];
  readonly #shared: Use[] = [];

  /** `env` is what this worker was given beside the variables of Jest's process. */
  constructor(private readonly env: NodeJS.ProcessEnv) {}

  take({added, ofFile, ofWorker, unseen, incomplete}: JobInputs, exitCode: number | undefined): Consulted {
    for (const use of added) this.#table.push(use);
    const usesAt = (ids: number[]): Use[] => ids.map(id => this.#table[id] as Use);
    for (const use of usesAt(ofWorker)) this.#shared.push(use);
    const uses = [...usesAt(ofFile), ...this.#shared];
    const given = Object.keys(this.env).filter(name => !WORKER_VARIABLES.includes(name));
    const own = given.find(name =>
      uses.some(
        ([kind, what]) =>
          (kind === 'variable' && what === name) || (kind === 'variables' && what === 'copied'),
      ),
    );
    return {
      uses,
      unseen: unseen ?? (own && `reads ${own}, which a plugin sets for each worker`),
      incomplete,
      exitCode,
    };
  }
}

/** For a try of several jobs. */
export const together = (jobs: ReadonlyArray<Consulted | undefined>): Consulted | undefined =>
  jobs.length === 0 || jobs.includes(undefined)
    ? undefined
    : {
        uses: jobs.flatMap(job => job?.uses ?? []),
        unseen: jobs.find(job => job?.unseen)?.unseen,
        incomplete: jobs.find(job => job?.incomplete)?.incomplete,
        exitCode: jobs.find(job => job?.exitCode)?.exitCode,
      };
