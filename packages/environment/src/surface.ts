// The package's bundle. Its entry points and the runner import it as `#environment`, and jest-worker loads it.
export * from './recording/job-log';
export * from './recording/options-global';
export * from './recording/record-writer';
export * from './recording/recorder';
export * from './recording/session';
export * from './recording/wrap-circus';
export * from './standalone/begin';
export * from './standalone/own-session';
export * from './waiting/questions';
export * from './worker/main';
export * from './worker/run-job';
