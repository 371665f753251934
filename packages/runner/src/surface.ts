// The package's bundle. Its entry points import it as `#runner`.
export * from './config/inline-projects';
export * from './results/reporting';
export * from './run-state/early-run';
export * from './run/start';
export * from './scheduling/partition';
export * from './scheduling/rules';
export * from './workers/spare';
