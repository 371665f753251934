// Node spends longer finding and opening our hundred small files than running them, in Jest's process and in every
// worker. This joins them into one, in which each still runs only when it is required, under its own __filename.
const fs = require('node:fs');
const {createRequire} = require('node:module');
const {dirname, join, posix, relative, sep} = require('node:path');

const PACKAGES = ['core', 'environment', 'runner'];
/** Jest loads these by path, so they stay files, and take the rest from the joined one. */
const ENTRIES = /^(?:environment|runner)\/dist\/(?!surface)[\w-]+\.js$|^environment\/dist\/worker\/main\.js$/;
/**
 * Not .js, which a project's transforms may match. Jest prints no frame from a `build` folder under one named
 * after it, so a failure shows none of our wrappers.
 */
const JOINED = 'core/dist/jest-abort/build/joined.cjs';
const OWN_NAME = /(?<=\brequire\(|\(require, )(["'])([.#][\w./-]*)\1/g;

const LOADER = `const {createRequire} = require('node:module');
const {dirname, join} = require('node:path');
const loaded = new Map();
module.exports = function load(id) {
  if (!loaded.has(id)) {
    const filename = join(__dirname, '../../../..', id);
    const own = name => (name in MODULES ? load(name) : require(name));
    own.resolve = name => createRequire(filename).resolve(name);
    const module = {exports: {}};
    loaded.set(id, module);
    try {
      MODULES[id](module.exports, own, module, filename, dirname(filename));
    } catch (error) {
      loaded.delete(id);
      throw error;
    }
  }
  return loaded.get(id).exports;
};`;

/** Safe to run again on what it has already changed. */
module.exports = function joinModules(root) {
  const packages = join(root, 'packages');
  const idOf = path => relative(packages, path).split(sep).join('/');
  const ids = PACKAGES.flatMap(name =>
    fs
      .readdirSync(join(packages, name, 'dist'), {recursive: true})
      .map(file => idOf(join(packages, name, 'dist', file))),
  );
  const modules = [];
  for (const id of ids.filter(name => name.endsWith('.js')).sort()) {
    const path = join(packages, id);
    const text = fs.readFileSync(path, 'utf8');
    const target = name => idOf(createRequire(path).resolve(name));
    if (!ENTRIES.test(id)) {
      const body = text.replace(OWN_NAME, (_, quote, name) => JSON.stringify(target(name)));
      modules.push(`${JSON.stringify(id)}(exports, require, module, __filename, __dirname) {\n${body}\n}`);
    } else if (!text.includes('joined.cjs')) {
      const load = `require("${posix.relative(posix.dirname(id), JOINED)}")`;
      const redirected = text
        .replace(/\brequire\("([.#][\w./-]*)"\)/g, (_, name) => `${load}("${target(name)}")`)
        .replace(/\(require, '([.#][\w./-]*)'\)/g, (_, name) => `(${load}, "${target(name)}")`);
      fs.writeFileSync(path, redirected);
    }
  }
  fs.mkdirSync(dirname(join(packages, JOINED)), {recursive: true});
  fs.writeFileSync(
    join(packages, JOINED),
    `const MODULES = {\n__proto__: null,\n${modules.join(',\n')}\n};\n${LOADER}\n`,
  );
};

module.exports.JOINED = `packages/${JOINED}`;

if (require.main === module) module.exports(dirname(__dirname));
