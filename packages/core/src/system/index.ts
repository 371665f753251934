// Processes, Node flags, promises and modules.
export {attempt} from './attempt';
export {deferred, type Deferred, within} from './deferred';
export {lazy} from './lazy';
export {inheritedFlags, opensInspector} from './node-flags';
export {processLimit, startingVariables} from './own-process';
export {isAlive, listProcesses, type ProcessEntry, signalGroup, startTime} from './process-table';
export {shellCommand} from './shell';
export {transparent} from './transparent';
