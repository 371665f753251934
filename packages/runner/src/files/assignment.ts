import type {Test} from 'jest-runner';
import type {Span} from '#core/formats';
import type {JobSpec, Plan} from '#core/protocol';
import type {Progress} from '#core/recovery';
import type {Project} from '../config/project';
import type {StockResult} from '../results/outcome';
import type {FileRules} from '../scheduling/rules';

export interface Assignment {
  test: Test;
  project: Project;
  rules?: FileRules;
  /** Where to start, if not with the whole file. */
  start?: Start;
}

export interface Start {
  plan: Plan | null;
  progress?: Progress;
  spans?: Span[];
  /** The file's result, if an earlier Jest process got that far. */
  done?: StockResult;
  linger?: JobSpec['linger'];
  heap?: JobSpec['heap'];
}
