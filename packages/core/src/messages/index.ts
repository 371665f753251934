// The text of failure messages.
export * from './activity';
export * from './crash-message';
export * from './memory-rows';
export * from './rerun-command';
