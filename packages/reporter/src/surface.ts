// The package's bundle. Its entry points and the command line import it as `#reporter`.
export * from './formats/format';
export * from './output/options';
export * from './output/write';
export * from './patching/patch';
export * from './runs/file-from';
export * from './runs/latest-runs';
export * from './runs/merge';
export * from './runs/read-run';
export * from './runs/report';
export * from './summary/crash-table';
export * from './summary/job-summary';
export {slashed} from './runs/paths';
export * from './summary/troubles';
export * from './summary/slowest';
