// The user's options and plugin hooks.
export * from './of-project';
export * from './plugin-types';
export * from './resolve';
export * from './run-wide';
export * from './table';
export * from './value-types';
export * from './project-name';
