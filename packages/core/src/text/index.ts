// Text that is safe to print, notices and errors.
export * from './errors';
export * from './names';
export * from './nearest';
export * from './notice';
export * from './plain';
