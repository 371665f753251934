// What a file runs next, and what all its tries amount to. Nothing else decides whether a file is green.
export * from './next-attempt';
export * from './notes';
export * from './outcome';
export * from './stored';
export * from './tries';
