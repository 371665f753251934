// On Windows itself, or under wine with the Node in E2E_NODES/windows: `npm run test:windows`.
module.exports = {
  ...require('../stacks/jest.config'),
  globalSetup: '../stacks/support/prepare.js',
  testTimeout: 300_000,
};
