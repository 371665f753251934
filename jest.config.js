// Stock Jest tests this project, so that a fault in the runner cannot hide its own failure.
module.exports = {
  testMatch: ['<rootDir>/packages/*/test/**/*.test.js', '<rootDir>/e2e/*.test.js'],
  modulePathIgnorePatterns: ['<rootDir>/examples/'],
  globalSetup: './e2e/support/install.js',
  globalTeardown: './e2e/support/uninstall.js',
  transform: {},
  maxWorkers: '100%',
  testTimeout: 180_000,
};
