// What reaches past Jest's public interface, in any process.
export * from './jest-packages';
export * from './jest-paths';
export * from './jest-stages';
export * from './shape';
export * from './snapshots';
export * from './stock-runner';
export * from './watcher';
export * from './untested-files';
