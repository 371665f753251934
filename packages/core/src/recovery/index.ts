// From a job's end to the next job, and to every test's verdict.
export * from './finishing/finish-file';
export * from './finishing/idle-entries';
export * from './finishing/save-snapshots';
export * from './finishing/verdicts';
export * from './inherit';
export * from './limits';
export * from './merge-progress';
export * from './next-job';
export * from './plan-job';
export * from './progress';
export * from './rebuild';
export * from './recover';
export * from './trust';
