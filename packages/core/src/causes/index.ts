// From a death to a crash: why it ended, and what is blamed.
export * from './blame';

export * from './clues';
export * from './evidence';
export * from './explain-death';
export * from './leads';
export * from './target';
