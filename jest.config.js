// Stock Jest tests this project, so that a fault in the runner cannot hide its own failure.
module.exports = {
  testMatch: ['<rootDir>/packages/*/test/**/*.test.js', '<rootDir>/e2e/*/*.test.js'],
  // These install packages, and have configs of their own.
  testPathIgnorePatterns: ['/e2e/(?:matrix|stacks|windows)/'],
  modulePathIgnorePatterns: ['<rootDir>/examples/'],
  globalSetup: './e2e/support/install.js',
  globalTeardown: './e2e/support/uninstall.js',
  transform: {},
  maxWorkers: '100%',
  testTimeout: 180_000,
};
