module.exports = {
  displayName: 'prices',
  // A package's own options win over the root's.
  testEnvironmentOptions: {abort: {crashRetries: 0}},
};
