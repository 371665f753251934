// A finding is something observed that is worth reporting and is no verdict. Each kind has a file, and a line in kinds.ts.
export * from './handles';
export * from './kind';
export * from './kinds';
export * from './list';
export {type StateChange} from './changed-state';
export {describeSettings, differences, posixLocale, type Settings} from './other-settings';
export {describeImport, type ImportCost} from './slow-import';
export {timeoutState} from './timeout';
