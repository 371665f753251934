// What the command line needs.
export type {FormatName, Outputs} from './formats/format';
export {writeAtomically, writeReports} from './output/write';
export {patchReports} from './patching/patch';
export {fileFrom} from './runs/file-from';
export {readRuns} from './runs/latest-runs';
export {mergeRuns} from './runs/merge';
export {readRun, reportOfRun, type RunReport} from './runs/read-run';
export {crashesOf, describeTotals, type Report} from './runs/report';
export {crashTable} from './summary/crash-table';
