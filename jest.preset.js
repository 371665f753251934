// Absolute paths, so the preset also works from projects that cannot resolve jest-abort themselves.
module.exports = {
  runner: require.resolve('./packages/runner/dist/index.js'),
  testEnvironment: require.resolve('./packages/environment/dist/environment.js'),
  testRunner: require.resolve('./packages/environment/dist/circus.js'),
};
