// What all probes ask: which file, test or hook is at work, and which line of the user's.
import {ownerNamed} from '#core/causes';
import type {Maker} from '#core/findings';
import type {TestInfo} from '#core/formats';
import type {JobSpec} from '#core/protocol';
import {fullName} from '#core/text';
import {currentFile, currentOwner} from '../tracing/owners';
import {type Frame, UserCode} from '../tracing/user-code';

export interface Running {
  loading: boolean;
  hookId: string | undefined;
  test: {info: TestInfo} | undefined;
  /** The ids of the tests that have run beside another. */
  overlapped: ReadonlySet<string>;
}

/** Cheap to take. Turning it into words is left until something has gone wrong. */
export interface Moment extends Pick<Maker, 'test' | 'during'> {
  file: string;
  frames?: Frame[];
}

export class Scene {
  readonly code = new UserCode();
  /** The latest job. */
  job: JobSpec | undefined;
  /** Set while a job runs. */
  running: Running | undefined;
  readonly #projects = new Map<string, string>();

  begin(job: JobSpec, running: Running): void {
    [this.job, this.running] = [job, running];
    this.#projects.set(job.file, job.project);
  }

  /** From Node 24, who started the code that runs now. Before that, only what is running. */
  now(): Moment {
    const owner = currentOwner();
    if (owner) return {file: owner.origin.file, test: owner.origin.test, during: hookType(owner.id)};
    const imported = currentFile();
    if (imported !== undefined) return {file: imported, test: null, during: 'import'};
    return this.step();
  }

  /** What circus is running. */
  step(): Moment {
    const {loading, hookId, test} = this.running ?? {};
    const file = this.job?.file ?? '';
    return {
      file,
      test: test ? fullName(test.info.titlePath) : null,
      during: loading ? 'import' : hookType(hookId),
    };
  }

  placeOf(file: string): {file: string; project: string} {
    return {file, project: this.#projects.get(file) ?? ''};
  }

  makerOf({test, during, frames = []}: Moment): Maker {
    return {test, during, ...this.code.makerOf(frames)};
  }
}

function hookType(id: string | undefined): Maker['during'] {
  const owner = id === undefined ? undefined : ownerNamed(id);
  return owner?.type === 'hook' ? owner.hook : undefined;
}
