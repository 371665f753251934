// Runs everyday end-to-end tests on another Jest or Node.
const {start} = require('../../support/process');
const {devBinary, hasNode, installTool, nodeBinary, repository} = require('./tools');

const OLDER = ['jest@29.7', 'jest-environment-jsdom@29.7', 'ts-jest@29', 'typescript@5'];

module.exports = function passWith({jest, node}, names) {
  const title = `${names.join(', ')} pass with Jest ${jest} on Node ${node}`;
  (hasNode(node) ? test : test.skip)(
    title,
    async () => {
      const env = {
        E2E_MODULES: jest === 30 ? undefined : await installTool('jest29', OLDER),
        E2E_NODE: nodeBinary(node),
      };
      const args = ['--runInBand', '--json', '--runTestsByPath', ...names.map(name => `e2e/${name}.test.js`)];
      const {stdout, stderr, status} = await start(devBinary('jest'), args, {cwd: repository, env}).done;

      if (status !== 0) throw new Error(stderr);
      expect(JSON.parse(stdout).numPassedTestSuites).toBe(names.length);
    },
    1_200_000,
  );
};
