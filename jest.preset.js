// Absolute paths, so the preset also works from projects that cannot resolve jest-abort themselves.
exports.runner = require.resolve('./packages/runner/dist/index.js');
exports.testEnvironment = require.resolve('./packages/environment/dist/environment.js');
exports.testRunner = require.resolve('./packages/environment/dist/circus.js');
exports.testSequencer = require.resolve('./packages/runner/dist/preset-sequencer.js');

require('./packages/runner/dist/early.js');
