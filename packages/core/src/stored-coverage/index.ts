// Storing each file's coverage with its run, and reading it under any root directory.
export * from './read';
export * from './write';
export type {Coverage} from './parts';
export {movePath} from './new-root';
