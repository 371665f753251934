// Each kind of input that a test can depend on. Given its name `n`, `use` is an expression for its value,
// and `layout(v)` is what makes that value `v`: files, where null removes one, and `env`.
const exporting = v => `module.exports = process.argv.length ? '${v}' : 'never';`;
const text = path => `fs.readFileSync(${path}, 'utf8')`;
const data = use => n => ({use: use(`'data/${n}.txt'`), layout: v => ({[`data/${n}.txt`]: v})});
const listed = use => n => ({
  use: use(`__dirname + '/${n}'`),
  layout: v => ({[n]: null, [`${n}/deep/${v}`]: ''}),
});
const moduleAt = (path, name = `./${path}`) => ({
  use: `require('${name}')`,
  layout: v => ({[path]: exporting(v)}),
});
/** `more` is there only for a later value, and then wins over `first`. */
const shadowed = (use, first, more) => ({
  use,
  layout: v => ({[first]: exporting('first'), [more]: v === 'first' ? null : exporting(v)}),
});
const variable = use => n => ({
  use: use(`INPUT_${n}`),
  layout: v => ({env: {[`INPUT_${n}`]: v === 'first' ? undefined : v}}),
});

const KINDS = {
  module: n => moduleAt(`src/${n}.js`),
  indirect: n => ({
    use: `require('./src/${n}')()`,
    layout: v => ({
      [`src/${n}.js`]: `module.exports = () => require('./${n}-inner');`,
      [`src/${n}-inner.js`]: exporting(v),
    }),
  }),
  json: n => ({use: `require('./${n}.json').v`, layout: v => ({[`${n}.json`]: {v}})}),
  esm: n => ({
    use: `(await import('./${n}.mjs')).default`,
    layout: v => ({[`${n}.mjs`]: `export default '${v}';`}),
  }),
  package: n => moduleAt(`node_modules/${n}/index.js`, n),
  outside: n => moduleAt(`../shared/${n}.js`, `../shared/${n}`),
  automocked: n => ({
    use: `Object.keys(jest.createMockFromModule('./src/${n}'))[0]`,
    layout: v => ({[`src/${n}.js`]: `exports['${v}'] = () => {};`}),
  }),
  shadowed: n => shadowed(`require('./src/${n}')`, `src/${n}/index.js`, `src/${n}.js`),
  rootMock: n => shadowed(`require('${n}')`, `node_modules/${n}/index.js`, `__mocks__/${n}.js`),
  siblingMock: n => ({
    ...shadowed('', `src/${n}.js`, `src/__mocks__/${n}.js`),
    use: `jest.requireMock('./src/${n}')`,
  }),
  nearerPackage: n => ({
    use: `require('./src/${n}')`,
    layout: v => ({
      [`src/${n}.js`]: `module.exports = require('${n}');`,
      ...shadowed('', `node_modules/${n}/index.js`, `src/node_modules/${n}.js`).layout(v),
    }),
  }),
  optional: n => ({
    use: `(() => { try { return require('./${n}/lib'); } catch { return 'first'; } })()`,
    // Jest lists the folder, for a hint in its error.
    layout: v => ({[`${n}/other.js`]: '', [`${n}/lib.js`]: v === 'first' ? null : exporting(v)}),
  }),
  exports: n => ({
    use: `require('${n}')`,
    layout: v => ({
      ...Object.fromEntries(VALUES.map(one => [`node_modules/${n}/${one}.js`, exporting(one)])),
      [`node_modules/${n}/package.json`]: {exports: `./${v}.js`},
    }),
  }),
  symlink: n => ({
    use: `require('${n}')`,
    layout: v => ({
      ...Object.fromEntries(VALUES.map(one => [`vendor/${n}-${one}/index.js`, exporting(one)])),
      [`node_modules/${n}`]: {linkTo: `../vendor/${n}-${v}`},
    }),
  }),
  snapshot: n => ({
    isSnapshot: true,
    use: `(expect('first').toMatchSnapshot('${n}'), 'seen')`,
    layout: () => ({}),
  }),
  readSync: data(text),
  readPromise: data(path => `await fs.promises.readFile(${path}, 'utf8')`),
  readCallback: data(
    path =>
      `await new Promise(resolve => fs.readFile(Buffer.from(${path}), 'utf8', (_, text) => resolve(text)))`,
  ),
  readStream: data(
    path => `(await fs.createReadStream(require('url').pathToFileURL(${path})).toArray()).join('')`,
  ),
  size: data(path => `fs.statSync(${path}).size`),
  copied: data(path => `inTemporary(dir => (fs.cpSync(${path}, dir + '/copy'), ${text("dir + '/copy'")}))`),
  linked: data(
    path =>
      `inTemporary(dir => (fs.symlinkSync(require('path').resolve(${path}), dir + '/link'), ${text("dir + '/link'")}))`,
  ),
  listed: listed(dir => `fs.readdirSync(${dir} + '/deep')[0]`),
  listedDeep: listed(dir => `(await fs.promises.readdir(${dir}, {recursive: true})).sort().at(-1)`),
  opened: listed(
    dir => `(dir => [dir.readSync().name, dir.closeSync()][0])(fs.opendirSync(${dir} + '/deep'))`,
  ),
  missing: n => ({
    use: `fs.existsSync('data/${n}') ? ${text(`'data/${n}'`)} : 'first'`,
    layout: v => ({[`data/${n}`]: v === 'first' ? null : v}),
  }),
  variable: variable(name => `process.env.${name} ?? 'first'`),
  destructured: variable(name => `(({${name}: v = 'first'}) => v)(process.env)`),
  ofJob: n => ({
    use: `({...process.env}).GITHUB_${n.toUpperCase()}`,
    copies: true,
    layout: v => ({env: {[`GITHUB_${n.toUpperCase()}`]: v}}),
  }),
  ownServer: n => ({
    use: `await fromOwnServer(require('./src/${n}'))`,
    layout: v => ({[`src/${n}.js`]: exporting(v)}),
  }),
  child: n => ({
    ...data(path => `String(require('child_process').execFileSync('cat', [${path}]))`)(n),
    isUnseen: true,
  }),
  thread: n => ({
    ...data(
      path =>
        `(await require('events').once(new threads.Worker("require('worker_threads').parentPort.postMessage(require('fs').readFileSync(${path}, 'utf8'))", {eval: true}), 'exit'), ${text(path)})`,
    )(n),
    isUnseen: true,
  }),
  // These hold for every file.
  babelPlugin: () => ({
    isOfProject: true,
    use: "'PLUGIN'",
    layout: v => ({
      'babel.config.js': "module.exports = {plugins: ['./plugin.js']};",
      'plugin.js': `module.exports = () => ({visitor: {StringLiteral({node}) { if (node.value === 'PLUGIN') node.value = '${v}'; }}});`,
    }),
  }),
  environment: () => ({
    isOfProject: true,
    use: 'fromEnvironment',
    config: {testEnvironment: './environment.js'},
    layout: v => ({
      'environment.txt': v,
      'environment.js': `const value = require('fs').readFileSync(__dirname + '/environment.txt', 'utf8');
module.exports = class extends require('jest-environment-node').default { async setup() { this.global.fromEnvironment = value; } };`,
    }),
  }),
  timeZone: () => ({
    isOfProject: true,
    use: 'new Date(0).getHours()',
    layout: v => ({env: {TZ: `Etc/GMT-${VALUES.indexOf(v) + 1}`}}),
  }),
};

/** Each has another length. A test that sees the last one fails. */
const VALUES = ['first', 'second', 'another', 'bad'];

const TOOLS = `const fs = require('fs');
exports.inTemporary = use => {
  const dir = fs.mkdtempSync(require('os').tmpdir() + '/generated-');
  try { return use(dir); } finally { fs.rmSync(dir, {recursive: true}); }
};
exports.fromOwnServer = async text => {
  const server = require('net').createServer(socket => socket.end(text));
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve));
  const chunks = await require('net').connect(server.address().port, '127.0.0.1').toArray();
  await new Promise(resolve => server.close(resolve));
  return chunks.join('');
};`;

/** What it sees goes into its output and its verdict, so that any stale result shows. */
const sourceOf = (name, inputs, log) => `const [fs, threads] = [require('fs'), require('worker_threads')];
const {inTemporary, fromOwnServer} = require('./tools');
fs.appendFileSync('${log}', '${name}\\n');
test('sees', async () => {
  const seen = [${inputs.map(({use}) => use).join(',\n    ')}];
  console.log(seen.join());
  expect(seen).not.toContain('bad');
});`;

module.exports = {KINDS, TOOLS, VALUES, sourceOf};
