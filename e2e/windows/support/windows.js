// Runs Windows' node.exe, directly or under wine.
const {spawn, spawnSync} = require('node:child_process');
const fs = require('node:fs');
const {join} = require('node:path');

const native = process.platform === 'win32';
const node = native ? process.execPath : join(process.env.E2E_NODES ?? '', 'windows/node.exe');
const env = () => ({
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(?:JEST_|npm_|INIT_CWD|GITHUB_|CI$|NODE_)/.test(name)),
  ),
  WINEPREFIX: join(process.env.E2E_ROOT, 'wine'),
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree=;mshtml=',
});

function prepare() {
  if (native) return;
  if (!fs.existsSync(node) || spawnSync('wine', ['--version']).status !== 0)
    throw new Error('This needs wine, and a Node for Windows in E2E_NODES, as docs/development.md says.');
  spawnSync('wine', ['winecfg', '-v', 'win10'], {env: env(), stdio: 'ignore'});
}

/** Ends the server of our own prefix, and no other. */
function finish() {
  if (!native) spawnSync('wineserver', ['-k'], {env: env(), stdio: 'ignore'});
}

let count = 0;

/** Under wine, a Unix pipe is no valid handle, so the output goes through a file. */
function runNode(cwd, args) {
  const log = `${cwd}-${++count}.log`;
  const fd = fs.openSync(log, 'a');
  const [program, ...rest] = [...(native ? [] : ['wine']), node, ...args];
  const child = spawn(program, rest, {cwd, env: env(), stdio: ['ignore', fd, fd]});
  fs.closeSync(fd);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', status => resolve({status, output: fs.readFileSync(log, 'utf8')}));
  });
}

module.exports = {
  finish,
  node: native ? node : `Z:${node.replaceAll('/', '\\')}`,
  prepare,
  runNode,
};
