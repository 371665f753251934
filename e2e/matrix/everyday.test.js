// The everyday end-to-end tests that lean most on Jest's and Node's insides, on the other versions.
const {start} = require('../support/process');
const {devBinary, installTool, nodeBinary, repository} = require('./support/tools');

const FILES = [
  'adoption/setups',
  ...['failure-values', 'observable', 'live-values', 'endings', 'internals'].map(
    name => `like-stock/${name}`,
  ),
  'like-a-throw/as-if-thrown',
].map(name => `e2e/${name}.test.js`);

test('they pass with Jest 29.7 on Node 24', async () => {
  const packages = ['jest@29.7', 'jest-environment-jsdom@29.7', 'ts-jest@29', 'typescript@5'];
  const env = {E2E_MODULES: await installTool('jest29', packages), E2E_NODE: nodeBinary(24)};
  const args = ['--runInBand', '--json', '--runTestsByPath', ...FILES];
  const {stdout, stderr, status} = await start(devBinary('jest'), args, {cwd: repository, env}).done;

  if (status !== 0) throw new Error(stderr);
  expect(JSON.parse(stdout).numPassedTestSuites).toBe(FILES.length);
});
