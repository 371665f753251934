// How a test is identified, and the verdicts that we make ourselves.
export * from './cause-code';
export * from './identity';
export * from './kinds';
export * from './snapshot-keys';
export * from './stored';
export * from './details';
export * from './notes';
