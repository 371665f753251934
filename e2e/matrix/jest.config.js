// Real installs with each package manager, Jest and Node. Needs the npm registry: `npm run test:matrix`.
module.exports = {
  testMatch: ['<rootDir>/*.test.js'],
  globalSetup: './support/prepare.js',
  globalTeardown: '../support/uninstall.js',
  testSequencer: './support/sequencer.js',
  transform: {},
  maxWorkers: '100%',
  testTimeout: 600_000,
};
