// Real installs with each package manager, Jest and Node, and under wine. Needs the npm registry: `npm run test:matrix`.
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
