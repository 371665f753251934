// Writing, finding and reading a run's folder.
export * from './checkout';
export * from './ending';
export * from './file-report';
export * from './files';
export * from './find-run';
export * from './open';
export * from './plans';
export * from './read';
export * from './supervision';
export * from './timings';
export * from './settings';
export * from './time-spent';
