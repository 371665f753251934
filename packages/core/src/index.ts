// Once built, every `#core/…` leads to one bundle of this file, so a process holds one copy of core.
export * from './attempts';
export * from './causes';
export * from './stored-coverage';
export * from './findings';
export * from './formats';
export * from './internals';
export * from './messages';
export * from './options';
export * from './protocol';
export * from './recovery';
export * from './run-folder';
export * from './stacks';
export * from './system';
export * from './text';
export * from './verdicts';
export * from './quarantine';
