import type {Test} from 'jest-runner';
import type {Span} from '#core/formats';
import type {JobSpec, Plan} from '#core/protocol';
import {isInForce, type Quarantine} from '#core/quarantine';
import type {Progress} from '#core/recovery';
import type {Project} from '../config/project';
import type {TryResult} from '../results/try-result';
import type {FileRules} from '../scheduling/rules';

export interface Assignment {
  test: Test;
  project: Project;
  rules?: FileRules;
  /** Set if the quarantine file names any of its tests. */
  quarantine?: Quarantine;
  /** Its tries in an earlier run, and in an earlier Jest process of this run. */
  tries?: TryResult[];
  /** Where its next try starts, if not with the whole file. */
  start?: Start;
  /** Its result, if an earlier Jest process of this run has reported it. */
  reported?: TryResult;
}

/** Such a file is never kept. */
export const hasQuarantine = ({quarantine}: Assignment): boolean =>
  quarantine?.entries.some(entry => isInForce(entry, quarantine.today)) ?? false;

export interface Start {
  plan: Plan | null;
  progress?: Progress;
  spans?: Span[];
  linger?: JobSpec['linger'];
  heap?: JobSpec['heap'];
}
