import type {Test} from 'jest-runner';
import type {Span} from '#core/formats';
import type {JobSpec, Plan} from '#core/protocol';
import type {Progress} from '#core/recovery';
import type {JobDetails} from '#core/verdicts';
import type {Project} from '../config/project';
import type {Restored, StockResult} from '../results/outcome';
import type {FileRules} from '../scheduling/rules';

export interface Assignment {
  test: Test;
  project: Project;
  rules?: FileRules;
  /** Where to start, if not with the whole file. */
  start?: Start;
  /** The errors of its tests in the run that this one continues, by their keys. */
  failedBefore?: ReadonlyMap<string, string>;
}

export interface Start {
  plan: Plan | null;
  progress?: Progress;
  spans?: Span[];
  /** The file's result, if an earlier Jest process got that far. */
  done?: StockResult & Restored & {details: JobDetails};
  linger?: JobSpec['linger'];
  heap?: JobSpec['heap'];
}
