// What the fixture and plugin tests share.
const net = require('node:net');
const {isRunning} = require('./process');
const {log, project} = require('./project');

/** Notes the process that evaluates it, for `survivors`. */
const NOTE_PID = "require('fs').appendFileSync(process.cwd() + '/pids', process.pid + '\\n');";
const IMPORTS = `const {defineFixture, useFixture, workerInfo, lock} = require('jest-abort'); ${NOTE_PID}`;

/** Helpers for inline code, which waits on files rather than on time. */
const TOOLS = `
const fs = require('fs');
exports.log = line => { ${log('line')} };
exports.logged = () => (fs.existsSync('log') ? fs.readFileSync('log', 'utf8').split('\\n') : []);
exports.sleep = ms => new Promise(resolve => setTimeout(resolve, ms));
exports.until = async condition => { while (!condition()) await exports.sleep(20); };
exports.noteChild = ({pid}) => fs.appendFileSync('pids', pid + '\\n');`;
const HEAD = `${IMPORTS} const {log, logged, sleep, until, noteChild} = require('./tools');`;

const fixture = (body, scope = 'run') =>
  `${HEAD}\nmodule.exports = defineFixture({scope: '${scope}', ${body}});`;

/** A fixture that logs its setup and teardown. `setup` and `teardown` are statements that run before that. */
const logging = (name, {setup = '', teardown = '', scope = 'run'} = {}) => {
  const label = scope === 'run' ? `'${name}'` : `'${name}' + workerInfo().id`;
  return fixture(
    `async setup() { ${setup}; log('up ' + ${label}); return ${label}; },
async teardown(made) { ${teardown}; log('down ' + made); }`,
    scope,
  );
};

/** Each `x.fixture.*` file becomes the fixture `x`, and each `.test.js` file gets the API and the tools. */
function withFixtures(files, {abort, config} = {}) {
  const named = Object.keys(files).flatMap(file => {
    const [, name] = /^(.*)\.fixture\.\w+$/.exec(file) ?? [];
    return name ? [[name, `./${file}`]] : [];
  });
  const written = Object.entries(files).map(([file, text]) => [
    file,
    file.endsWith('.test.js') ? `${HEAD}\n${text}` : text,
  ]);
  return project(
    {'tools.js': TOOLS, ...Object.fromEntries(written)},
    {
      abort: {crashRetries: 0, fixtures: Object.fromEntries(named), ...abort},
      config: {transform: {}, ...config},
    },
  );
}

/** The noted processes that are still running. */
function survivors(app) {
  const pids = [...new Set(app.lines('pids'))];
  if (pids.length === 0) throw new Error('No process was noted.');
  return pids.filter(isRunning);
}

/** Listens on a loopback port, any free one by default, and lets it go again. Rejects if it is taken. */
function freePort(wanted = 0) {
  return new Promise((resolve, reject) => {
    const server = net.createServer().on('error', reject);
    server.listen(wanted, '127.0.0.1', () => {
      const {port} = server.address();
      server.close(() => resolve(port));
    });
  });
}

const SWC = {'\\.ts$': '@swc/jest'};

module.exports = {HEAD, SWC, fixture, logging, withFixtures, survivors, freePort};
