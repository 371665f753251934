// Relies on where Jest's packages keep their files. Each pattern matches one package's modules or stack frames.
export const JEST_PATHS = {
  cli: /[\\/]jest-cli[\\/]build[\\/]/,
  runner: /[\\/]jest-runner[\\/]build[\\/]/,
  util: /[\\/]jest-util[\\/]build[\\/]/,
  workerChild: /jest-worker[\\/].*processChild\.js$/,
  /** The package through which Jest ends its own process. */
  exit: /node_modules[\\/]exit(?:-x)?[\\/]/,
  resolverAddon: /[\\/]@unrs[\\/]resolver-binding-/,
  /** Jest's own sequencer, or the preset's, which shards as it does. */
  stockSequencer: /[\\/](?:test-sequencer[\\/]build[\\/]index|preset-sequencer)\.js$/,
  /** What Jest itself loads into each file's sandbox. */
  inSandbox: /node_modules[\\/](?:@jest[\\/]|jest-(?:circus|jasmine2|snapshot)[\\/]|source-map-support[\\/])/,
  configLoader: /node_modules[\\/](?:@jest[\\/]|jest-(?:config|util)[\\/])/,
};
