// Stock Jest tests this project, so that a fault in the runner cannot hide its own failure.
const shared = {
  transform: {'\\.ts$': ['@swc/jest', {jsc: {target: 'es2022'}}]},
  modulePathIgnorePatterns: ['<rootDir>/examples/'],
};

module.exports = {
  projects: [
    {
      // These run on the source, and need no build.
      displayName: 'unit',
      testMatch: ['<rootDir>/packages/*/test/**/*.test.js'],
      testEnvironmentOptions: {customExportConditions: ['jest-abort-source', 'node']},
      ...shared,
    },
    {
      displayName: 'e2e',
      testMatch: ['<rootDir>/e2e/*/*.test.js'],
      // These install packages, and have configs of their own.
      testPathIgnorePatterns: ['/e2e/(?:matrix|stacks|windows)/'],
      globalSetup: './e2e/support/install.js',
      globalTeardown: './e2e/support/uninstall.js',
      ...shared,
    },
  ],
  maxWorkers: '100%',
  testTimeout: 180_000,
};
