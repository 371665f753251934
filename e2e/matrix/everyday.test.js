// The everyday end-to-end tests that lean most on Jest's and Node's insides, on the other versions.
const {start} = require('../support/process');
const {devBinary, hasNode, installTool, nodeBinary, repository} = require('./support/tools');

const AS_STOCK = ['failure-values', 'observable', 'live-values', 'endings', 'internals', 'modules'].map(
  name => `like-stock/${name}`,
);
const CAUSES = ['native-calls', 'allocations', 'leftovers'].map(name => `causes/${name}`);

for (const [jest, node, names] of [
  ['29.7', 24, ['adoption/setups', ...AS_STOCK, 'like-a-throw/as-if-thrown', ...CAUSES]],
  ['30', 26, ['like-stock/internals', 'like-stock/observable', 'like-stock/modules', ...CAUSES]],
  ['30', 22, ['like-stock/internals', 'causes/native-calls']],
]) {
  (hasNode(node) ? test : test.skip)(`they pass with Jest ${jest} on Node ${node}`, async () => {
    const older = ['jest@29.7', 'jest-environment-jsdom@29.7', 'ts-jest@29', 'typescript@5'];
    const env = {
      E2E_MODULES: jest === '30' ? undefined : await installTool('jest29', older),
      E2E_NODE: nodeBinary(node),
    };
    const args = ['--runInBand', '--json', '--runTestsByPath', ...names.map(name => `e2e/${name}.test.js`)];
    const {stdout, stderr, status} = await start(devBinary('jest'), args, {cwd: repository, env}).done;

    if (status !== 0) throw new Error(stderr);
    expect(JSON.parse(stdout).numPassedTestSuites).toBe(names.length);
  });
}
