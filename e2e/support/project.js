const {execFileSync} = require('node:child_process');
const fs = require('node:fs');
const {dirname, join, relative} = require('node:path');
const semver = require('semver');
const {killLeftovers, start} = require('./process');

globalThis.afterEach?.(killLeftovers);

const installed = path => join(process.env.E2E_ROOT, 'node_modules', path);
const node = process.env.E2E_NODE ?? process.execPath;
const jestMajor = () => parseInt(require(installed('jest/package.json')).version, 10);
const jestSince = release =>
  semver.satisfies(require(installed('jest/package.json')).version, `>=${release}`);

/** A small project on disk, driven through the real command lines. */
class Project {
  #runs = 0;

  constructor(dir, jestBinary) {
    this.dir = dir;
    this.jestBinary = jestBinary;
  }

  path(name) {
    return join(this.dir, name);
  }

  /** Objects are written as JSON. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), {recursive: true});
      const raw = typeof content === 'string' || Buffer.isBuffer(content);
      fs.writeFileSync(this.path(name), raw ? content : JSON.stringify(content));
    }
    return this;
  }

  exists(name) {
    return fs.existsSync(this.path(name));
  }

  read(name) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  lines(name) {
    return this.exists(name) ? this.read(name).split('\n').filter(Boolean) : [];
  }

  git(...args) {
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: this.dir,
      stdio: 'pipe',
    });
    return this;
  }

  /** Makes it a repository with one commit. */
  commit() {
    return this.git('init').git('add', '.').git('commit', '-m', 'one');
  }

  /** The latest run's folder, relative to the project. */
  runFolder(dir = 'node_modules/.cache/jest-abort') {
    const age = name => fs.statSync(this.path(`${dir}/${name}/run.jsonl`)).mtimeMs;
    return `${dir}/${fs.readdirSync(this.path(dir)).sort((a, b) => age(b) - age(a))[0]}`;
  }

  crashes(file = `${this.runFolder()}/crashes.jsonl`) {
    return this.lines(file).map(line => JSON.parse(line));
  }

  startJest(args = [], {env, input, nodeArgs = []} = {}) {
    const command = [...nodeArgs, this.jestBinary ?? installed('jest/bin/jest.js'), '--no-watchman', ...args];
    return start(node, command, {cwd: this.dir, env, input});
  }

  /** Adds `json`, `tests` (each with its `file`), `verdicts` ('status: full name') and `message(name)`. */
  async jest(args = [], options = {}) {
    const output = `${this.dir}-result-${++this.#runs}.json`;
    const ended = await this.startJest(['--json', `--outputFile=${output}`, ...args], options).done;
    const json = fs.existsSync(output) ? JSON.parse(fs.readFileSync(output, 'utf8')) : undefined;
    return {...ended, ...summarize(json, this.dir)};
  }

  startCli(args, {env} = {}) {
    const {bin} = require(installed('jest-abort/package.json'));
    return start(node, [installed(`jest-abort/${bin['jest-abort']}`), ...args], {cwd: this.dir, env});
  }

  cli(args, options) {
    return this.startCli(args, options).done;
  }
}

function summarize(json, dir) {
  const files = (json?.testResults ?? []).toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const tests = files.flatMap(({name, assertionResults}) =>
    assertionResults.map(test => ({...test, file: relative(dir, name)})),
  );
  return {
    json,
    tests,
    verdicts: tests.map(({status, fullName}) => `${status}: ${fullName}`),
    message: name => tests.find(({fullName}) => fullName === name)?.failureMessages.join('\n'),
  };
}

/**
 * `abort` holds our options and `config` the rest of the Jest config, which is the preset unless
 * `files` has a jest.config.js of its own.
 */
function project(files, {abort, config, name = 'project'} = {}) {
  const dir = fs.mkdtempSync(join(process.env.E2E_ROOT, `${name}-`));
  const jest = {
    preset: 'jest-abort',
    cacheDirectory: join(process.env.E2E_ROOT, 'cache'),
    ...(abort && {testEnvironmentOptions: {abort}}),
    ...config,
  };
  const ownConfig = Object.keys(files).some(file => file.startsWith('jest.config.'));
  return new Project(dir).write({'package.json': {private: true, ...(!ownConfig && {jest})}, ...files});
}

/** Statements for the bodies of inline tests. */
const SEGFAULT = "require('faults').segfault();";
const once = (statement, flag = 'once') =>
  `if (!require('fs').existsSync(__dirname + '/${flag}')) {
    require('fs').writeFileSync(__dirname + '/${flag}', ''); ${statement}
  }`;
/** Appends to the project's `log` file; the argument is a JavaScript expression. */
const log = expression => `require('fs').appendFileSync(process.cwd() + '/log', (${expression}) + '\\n');`;

module.exports = {Project, project, summarize, installed, node, jestMajor, jestSince, SEGFAULT, once, log};
