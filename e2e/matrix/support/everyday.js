// Runs everyday end-to-end tests on another Jest or Node.
const {readdirSync} = require('node:fs');
const {createRequire} = require('node:module');
const {join} = require('node:path');
const {start} = require('../../support/process');
const {
  NPM_INSTALL,
  OLDER_JEST,
  devBinary,
  installTool,
  repository,
  succeed,
  tool,
  withNode,
} = require('./tools');

/** Quick files that compare with stock Jest, without a crash and with one, and check what we rely on in Node. */
const SHORT_SET = [
  'like-stock/node-internals',
  'like-stock/differential',
  'like-stock/differential-setups',
  'like-a-throw/as-if-thrown',
];

/** What `test:short` has time for on older Jests. `test:wide` runs the rest. */
const IN_SHORT = {
  releases: ['29.4', '30.0'],
  flaky: ['flaky/retry-failed', 'flaky/continue-from', 'flaky/quarantine'],
};

/** Resolves to a node_modules with that release of every one of Jest's packages. */
async function installJest(release, beside) {
  const {version, before} = OLDER_JEST[release];
  // Two test files may install the same release at once.
  const name = `jest-${release}-${process.pid}`;
  const modules = await installTool(name, [
    `--before=${before}`,
    `jest@${version}`,
    `jest-environment-jsdom@${version}`,
  ]);
  // No part of Jest. Its releases of that date warn of their age, and cannot be told not to.
  await succeed(['npm', 'update', '--no-audit', '--no-fund', 'baseline-browser-mapping'], {cwd: tool(name)});
  if (beside) await succeed([...NPM_INSTALL, ...beside], {cwd: tool(name)});

  const fromCore = createRequire(join(modules, '@jest/core/package.json'));
  expect(fromCore('jest-runtime/package.json').version).toBe(version);
  return modules;
}

/** `jest` is a key of `OLDER_JEST`, and `beside` more packages for it. Without it, the Jest is this project's own. */
function passWith({jest, node, beside}, names) {
  test(`${names.join(', ')} pass with ${jest ? `Jest ${jest}` : 'our Jest'} on Node ${node}`, async () => {
    const env = {
      ...withNode(node),
      E2E_NODE: undefined,
      E2E_MODULES: jest && (await installJest(jest, beside)),
    };
    expect(await succeed(['node', '--version'], {env})).toMatch(`v${node}.`);

    const args = ['--runInBand', '--json', '--runTestsByPath', ...names.map(name => `e2e/${name}.test.js`)];
    const {stdout, stderr, status} = await start(devBinary('jest'), args, {cwd: repository, env}).done;

    if (status !== 0) throw new Error(stderr);
    expect(JSON.parse(stdout).numPassedTestSuites).toBe(names.length);
  }, 1_200_000);
}

const filesIn = folder =>
  readdirSync(join(repository, 'e2e', folder)).flatMap(name =>
    name.endsWith('.test.js') ? `${folder}/${name.replace('.test.js', '')}` : [],
  );

module.exports = {filesIn, IN_SHORT, SHORT_SET, passWith};
