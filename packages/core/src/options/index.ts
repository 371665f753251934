// The user's options and plugin hooks.
export type {Options, ScheduleRule} from './defaults';
export {hasOurRunner, projectName, projectOptions, recordsTests} from './of-project';
export type {CrashEvent, Plugin, TestFile, WorkerInfo} from './plugin-types';
export {isEmptyObject} from './resolve';
