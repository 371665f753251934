const {NEWEST_TESTED} = require('../src/internals/jest-packages');

test('the newest Jest that gets the patches which save time is the one in the lockfile', () => {
  const {version} = require('../../../package-lock.json').packages['node_modules/jest'];

  expect(version).toMatch(`${NEWEST_TESTED.major}.${NEWEST_TESTED.minor}.`);
});
