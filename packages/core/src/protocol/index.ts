// What crosses between processes.
export * from './bridge';
export * from './from-graph';
export * from './graph';
export * from './json';
export * from './lines';
export * from './messages';
export * from './plan';
export * from './variables';
export * from './inputs';
