// Real installs, other Jests and Nodes, and wine. Needs the npm registry.
// Each folder has a script: `npm run test:short`, `test:installs` and `test:wide`.
module.exports = {
  roots: ['<rootDir>', '<rootDir>/../windows'],
  testMatch: ['**/*.test.js'],
  globalSetup: './support/prepare.js',
  globalTeardown: '../support/uninstall.js',
  testSequencer: './support/sequencer.js',
  transform: {},
  maxWorkers: '100%',
  testTimeout: 600_000,
};
