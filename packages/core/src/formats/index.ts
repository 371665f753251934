// What is stored on disk, and how one file of it is read.
export * from './distinct-crashes';
export * from './experiment';
export * from './journal';
export * from './parse';
export * from './records';
export type * from './schemas';
export * from './text-files';
