// Processes, memory, Node flags, promises and modules.
export * from './attempt';
export * from './container';
export * from './deferred';
export * from './disk';
export * from './end-processes';
export * from './group-by';
export * from './heap';
export * from './intercept';
export * from './lazy';
export * from './node-flags';
export * from './own-files';
export * from './own-process';
export * from './process-table';
export * from './shell';
