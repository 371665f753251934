// Lays out a folder as an install would, outside the checkout. Test projects are made inside it.
const {execFileSync} = require('node:child_process');
const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {dirname, join, resolve} = require('node:path');

const repository = resolve(__dirname, '../..');

function copyPackage(target) {
  const built = require('../../tsconfig.json').references.map(({path}) => `${path}/dist`);
  for (const path of ['package.json', 'jest-preset.js', 'jest.preset.js', ...built]) {
    fs.cpSync(join(repository, path), join(target, path), {recursive: true});
  }
}

/** Nested, since another Jest may bring another major of one of them to the top. */
function linkDependencies(target) {
  for (const name of Object.keys(require('../../package.json').dependencies)) {
    fs.mkdirSync(dirname(join(target, name)), {recursive: true});
    fs.symlinkSync(join(repository, 'node_modules', name), join(target, name));
  }
}

/** Links each package of the given node_modules folders; the first to have a name wins. */
function linkPackages(sources, target) {
  for (const source of sources) {
    for (const name of fs.readdirSync(source)) {
      const link = join(target, name);
      if (!name.startsWith('.') && !fs.existsSync(link)) fs.symlinkSync(join(source, name), link);
    }
  }
}

function compileFaults(target) {
  fs.mkdirSync(target);
  const lateBinding = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
  const flags = ['-shared', '-fPIC', '-g', '-pthread', ...lateBinding];
  execFileSync('cc', [...flags, '-o', join(target, 'faults.node'), join(__dirname, 'faults.c')]);
  fs.writeFileSync(join(target, 'package.json'), '{"name": "faults", "version": "1.2.3"}');
  fs.writeFileSync(join(target, 'index.js'), "module.exports = require('./faults.node');\n");
}

/** `E2E_MODULES` names a node_modules folder that holds another Jest. */
module.exports = function install() {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'abort-e2e-')));
  const modules = join(root, 'node_modules');
  copyPackage(join(modules, 'jest-abort'));
  linkDependencies(join(modules, 'jest-abort/node_modules'));
  compileFaults(join(modules, 'faults'));
  linkPackages([process.env.E2E_MODULES, join(repository, 'node_modules')].filter(Boolean), modules);
  process.env.E2E_ROOT = root;
  return root;
};

module.exports.compileFaults = compileFaults;
