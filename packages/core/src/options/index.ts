// The user's options and plugin hooks.
export {DEFAULTS, type Options, type ScheduleRule} from './defaults';
export {hasOurRunner, isOurReporter, projectName, projectOptions, recordsTests} from './of-project';
export type {CrashEvent, Plugin, TestFile, WorkerInfo} from './plugin-types';
export {isEmptyObject} from './resolve';
