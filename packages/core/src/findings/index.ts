// A finding is something observed that is worth reporting and is no verdict. Each kind has a file, and a line in kinds.ts.
export * from './handles';
export * from './kind';
export * from './kinds';
export * from './list';
export {type StateChange} from './changed-state';
export {timeoutState} from './timeout';
