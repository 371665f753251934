// Tests whose failure does not count, for a while.
export * from './entries';
export * from './excuse';
