// Where the packed tarball, the package managers and each Node are, and how to run them.
const fs = require('node:fs');
const {delimiter, dirname, join, resolve} = require('node:path');
const {start} = require('../../support/process');

const repository = resolve(__dirname, '../../..');
const NODES = [20, 22, 24, 26];
const ownNode = parseInt(process.versions.node, 10);

/** Jest asks for its own packages by range, so only a date gets them all at one release. */
const OLDER_JEST = {
  29.4: {version: '29.4.0', before: '2023-01-26'},
  29.7: {version: '29.7.0', before: '2023-09-13'},
  '30.0': {version: '30.0.0', before: '2025-06-11'},
  30.2: {version: '30.2.0', before: '2025-09-29'},
};

const tool = (...path) => join(process.env.E2E_ROOT, 'tools', ...path);
const tarball = () => tool('jest-abort.tgz');
const devBinary = name => join(repository, 'node_modules/.bin', name);
/** `E2E_NODES` names a folder with a Node for each major, as `.ci/run` makes it from conda-forge. */
const nodeBinary = major =>
  major === ownNode ? process.execPath : join(process.env.E2E_NODES ?? '', `${major}/bin/node`);
const hasNode = major =>
  major === ownNode || (Boolean(process.env.E2E_NODES) && fs.existsSync(nodeBinary(major)));

/** An environment in which `node` is the given major, and `pnpm` and `yarn` are ours. */
function withNode(major = ownNode) {
  if (!hasNode(major))
    throw new Error(`This needs Node ${major}: set E2E_NODES, as docs/development.md says.`);
  const folders = [dirname(nodeBinary(major)), process.env.PATH];
  return {PATH: [tool('managers/node_modules/.bin'), ...folders].join(delimiter)};
}

/** Resolves to the standard output of a command that has to succeed. */
async function succeed([program, ...args], options) {
  const {status, stdout, output} = await start(program, args, {...options, online: true}).done;
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} ended with ${status}:\n${output}`);
  return stdout;
}

const NPM_INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];

/** Installs packages into a folder of their own, and resolves to its node_modules. */
async function installTool(name, packages) {
  const cwd = tool(name);
  fs.mkdirSync(cwd, {recursive: true});
  fs.writeFileSync(join(cwd, 'package.json'), '{"private": true}');
  await succeed([...NPM_INSTALL, ...packages], {cwd});
  return join(cwd, 'node_modules');
}

module.exports = {
  NODES,
  NPM_INSTALL,
  OLDER_JEST,
  devBinary,
  hasNode,
  installTool,
  nodeBinary,
  repository,
  succeed,
  tarball,
  tool,
  withNode,
};
