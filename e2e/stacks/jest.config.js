// Real frameworks and tools, each installed as a tiny project. Needs the npm registry: `npm run test:stacks`.
module.exports = {
  testMatch: ['<rootDir>/*.test.js'],
  globalSetup: './support/prepare.js',
  globalTeardown: '../support/uninstall.js',
  transform: {},
  maxWorkers: '100%',
  testTimeout: 900_000,
};
