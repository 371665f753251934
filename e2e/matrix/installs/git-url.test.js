const fs = require('node:fs');
const {basename} = require('node:path');
const {pathToFileURL} = require('node:url');
const {hasWorkingTypes, survivesCrashes} = require('../support/checks');
const {NODES, NPM_INSTALL, repository, succeed, tool} = require('../support/tools');
const {workspace} = require('../support/workspace');

/** Commits the working tree, with nothing built, so that changes not yet committed are tested too. */
async function commitSources() {
  const cwd = tool('repository');
  const filter = path => !['.git', 'node_modules', 'dist'].includes(basename(path));
  fs.cpSync(repository, cwd, {recursive: true, filter});
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgSign=false'];
  await succeed(['git', 'init', '--quiet'], {cwd});
  await succeed(['git', 'add', '--all'], {cwd});
  await succeed(['git', ...author, 'commit', '--quiet', '--message=Sources'], {cwd});
  return `git+${pathToFileURL(cwd)}`;
}

describe('a git URL under npm workspaces, with Jest 30', () => {
  let root;
  beforeAll(async () => {
    root = workspace({devDependencies: {jest: '30'}, command: ['npm', 'exec', '--no', '--']});
    await succeed([...NPM_INSTALL, '--save-dev', await commitSources()], {cwd: root.dir});
  });

  survivesCrashes(() => root, {jest: '30.', nodes: NODES});
  hasWorkingTypes(() => root);
});
