const {spawnSync} = require('node:child_process');
const {existsSync, readFileSync} = require('node:fs');
const {delimiter, join} = require('node:path');
const {stripVTControlCharacters} = require('node:util');
const spawn = require('cross-spawn');

// What the outer Jest, npm or a CI system set would change the inner run.
const INHERITED =
  /^(?:JEST_|npm_(?:lifecycle|package)|INIT_CWD$|PWD$|GITHUB_|CI$|CONTINUOUS_INTEGRATION$|FORCE_COLOR$|NODE_ENV$)/;
const running = new Set();
// Node reads these certificates at every start, which can take longer than all else that a test does.
const OFFLINE = {NODE_EXTRA_CA_CERTS: undefined};
// Once its browser data is some months old, Babel warns in whichever worker first loads it.
const TIMELESS = {BROWSERSLIST_IGNORE_OLD_DATA: '1'};
// Most of a test's time goes into compiling Jest in new processes. From Node 22, this saves that.
const compiled = () => process.env.E2E_ROOT && {NODE_COMPILE_CACHE: `${process.env.E2E_ROOT}/compiled`};

/**
 * Starts a program in its own process group. `waitFor` resolves once its output matches;
 * `done` resolves to `{status, signal, stdout, stderr, output}`, of which `keep` limits the length.
 */
function start(program, args, {cwd, env, input, keep = Infinity, online = false} = {}) {
  const base = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)));
  const child = spawn(program, args, {
    cwd,
    env: {...base, ...TIMELESS, ...compiled(), ...(!online && OFFLINE), ...env},
    detached: true,
  });
  running.add(child);
  if (input !== undefined) child.stdin.end(input);
  const text = {stdout: '', stderr: '', output: ''};
  const watchers = new Set();
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', chunk => {
      for (const kept of [name, 'output']) text[kept] = (text[kept] + chunk).slice(-keep);
      watchers.forEach(check => check());
    });
  }
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({status, signal, ...text}));
  }).finally(() => running.delete(child));

  let consumed = 0;
  const waitFor = pattern =>
    new Promise((resolve, reject) => {
      const check = () => {
        const match = pattern.exec(stripVTControlCharacters(text.output).slice(consumed));
        if (!match || !watchers.delete(check)) return;
        consumed += match.index + match[0].length;
        resolve(match);
      };
      watchers.add(check);
      check();
      done.then(() => reject(new Error(`It ended without printing ${pattern}:\n${text.output}`)), reject);
    });
  return {child, done, waitFor, signalGroup: signal => process.kill(-child.pid, signal)};
}

/** For a test that failed while its program was still running. */
function killLeftovers() {
  for (const {pid} of running) {
    try {
      process.kill(-pid, 'SIGKILL');
    } catch {
      // It ended by itself.
    }
  }
}

/** A zombie counts as gone: in a container nobody may reap it. */
function isRunning(pid) {
  // A slim Linux has no ps.
  if (process.platform !== 'linux')
    return /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)]).stdout);
  try {
    return !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}

/** For what sends no event, such as the end of a process that is not our child. */
async function until(condition, limitMs = 60_000) {
  for (const deadline = Date.now() + limitMs; !condition();) {
    if (Date.now() > deadline) throw new Error(`Never became true: ${condition}`);
    await new Promise(resolve => setTimeout(resolve, 25));
  }
}

/** Servers are often not on an ordinary user's PATH. */
const findProgram = (name, more = []) =>
  [...more, ...process.env.PATH.split(delimiter), '/usr/sbin', '/usr/local/sbin']
    .map(dir => join(dir, name))
    .find(path => existsSync(path));

module.exports = {findProgram, start, killLeftovers, isRunning, until};
