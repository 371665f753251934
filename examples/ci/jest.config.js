const {withAbort} = require('jest-abort/config');

module.exports = withAbort(
  {
    projects: ['<rootDir>/packages/*'],
    testSequencer: 'jest-abort/sequencer',
    collectCoverageFrom: ['**/src/**/*.js'],
    coverageReporters: ['text-summary', 'lcov', 'cobertura'],
    coverageThreshold: {global: {lines: 90}},
  },
  {retryFailed: 1, quarantine: 'quarantine.json', shardThresholds: 'off', hangTimeout: 120_000},
);
