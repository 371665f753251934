// Processes, Node flags, promises and modules.
export {deferred, type Deferred, within} from './deferred';
export {lazy} from './lazy';
export {inheritedFlags, opensInspector} from './node-flags';
export {listProcesses, type ProcessEntry, startTime} from './process-table';
export {shellCommand} from './shell';
export {transparent} from './transparent';
