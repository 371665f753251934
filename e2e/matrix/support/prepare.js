// Packs the tarball and fetches the tools once. No folder above a test's project has a node_modules.
const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const {compileFaults} = require('../../support/install');
const {installTool, repository, succeed, tarball, tool} = require('./tools');

async function pack() {
  await succeed(['npm', 'pack', '--pack-destination', tool()], {cwd: repository});
  const {name, version} = require('../../../package.json');
  fs.renameSync(tool(`${name}-${version}.tgz`), tarball());
}

async function prepareTarball() {
  process.env.E2E_ROOT = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'abort-matrix-')));
  fs.mkdirSync(tool());
  await pack();
}

module.exports = async function prepare() {
  await prepareTarball();
  compileFaults(tool('faults'));
  await installTool('managers', ['pnpm@10', '@yarnpkg/cli-dist@4']);
};

module.exports.prepareTarball = prepareTarball;
