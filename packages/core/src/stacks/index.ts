// Taking a stack, and finding the user's code in it.
export * from './call-sites';
export * from './frames';
export * from './source-position';
