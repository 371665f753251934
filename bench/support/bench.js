const fs = require('node:fs');
const {availableParallelism} = require('node:os');
const {join} = require('node:path');
const {hasNode, installTool, nodeBinary} = require('../../e2e/matrix/support/tools');
const install = require('../../e2e/support/install');
const {start} = require('../../e2e/support/process');
const {project} = require('../../e2e/support/project');
const {without} = require('./savings');

const timedOn = core => ['taskset', '-c', `${core}`, 'bash', '-c', 'TIMEFORMAT="%3U %3S"; time "$@"', 'bash'];

function processorMs(stderr) {
  const [, user, system] = /([\d.]+) ([\d.]+)\n$/.exec(stderr);
  return 1000 * (Number(user) + Number(system));
}

/** Installs what a benchmark needs outside the checkout, and times real Jest runs. */
class Bench {
  #roots = new Map();

  constructor(pairs) {
    this.pairs = pairs;
  }

  /** The same files twice: under stock Jest and under the preset. */
  async projects(files, {jest = 30, node = 24, packages, config, abort} = {}) {
    if (!hasNode(node))
      throw new Error(`This needs Node ${node}: run under it, or set E2E_NODES as docs/development.md says.`);
    const root = await this.#rootFor(
      jest === 30 ? packages : [`jest@${jest}`, `jest-environment-jsdom@${jest}`, ...(packages ?? [])],
    );
    const binary = nodeBinary(node);
    const dirs = {};
    const side = (options, name = 'other') => {
      const dir = (dirs[name] = project(files, options).dir);
      return async (args, {status = 0, probe, cold = false, core, env: variables} = {}) => {
        const command = [join(root, 'node_modules/jest/bin/jest.js'), '--no-watchman', ...args];
        const empty = cold ? fs.mkdtempSync(join(root, 'cold-')) : undefined;
        if (empty) command.push(`--cacheDirectory=${empty}`);
        const log = join(dir, `probe-${Date.now()}`);
        const env = probe && {
          NODE_OPTIONS: `--require "${require.resolve(`./${probe}-probe`)}"`,
          PROBE_LOG: log,
        };
        const began = performance.now();
        const [program, ...rest] = [...(core === undefined ? [] : timedOn(core)), binary, ...command];
        const ended = await start(program, rest, {
          cwd: dir,
          env: {...env, ...variables},
          keep: 10_000,
        }).done;
        const ms = performance.now() - began;
        if (ended.status !== status) throw new Error(`Jest ended with ${ended.status}:\n${ended.output}`);
        const probed = probe && fs.readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse);
        return {ms: core === undefined ? ms : processorMs(ended.stderr), probed, output: ended.output};
      };
    };
    return {
      stock: side({config: {...config, preset: undefined}}),
      dirs,
      ours: side({config, abort}, 'ours'),
      without: saving => side({config: {...config, preset: without(saving, root)}, abort}),
    };
  }

  /** After one round to warm the caches. Each round starts with the next runner, so that none is always first. */
  async rounds(runners, count = this.pairs) {
    const results = runners.map(() => []);
    for (let round = -1; round < count; round++) {
      for (const step of runners.keys()) {
        const index = (step + round + runners.length) % runners.length;
        const result = await runners[index]();
        if (round >= 0) results[index].push(result);
      }
    }
    return results;
  }

  /**
   * Each round starts all runners at once on one core, and takes their processor time. Whatever else slows the
   * machine then slows them alike, which shows far smaller differences than a clock can. Linux only.
   */
  async sideBySide(runners) {
    for (const runner of runners) await runner();
    const rounds = [];
    let started = 0;
    const keepBusy = async (_, core) => {
      while (started++ < this.pairs) rounds.push(await Promise.all(runners.map(runner => runner({core}))));
    };
    await Promise.all(Array.from({length: Math.min(2, availableParallelism())}, keepBusy));
    return runners.map((_, index) => rounds.map(round => round[index]));
  }

  close() {
    for (const root of this.#roots.values()) fs.rmSync(root, {recursive: true, force: true});
  }

  async #rootFor(packages = []) {
    const key = packages.join();
    if (!this.#roots.has('')) this.#roots.set('', install());
    if (!this.#roots.has(key)) {
      process.env.E2E_MODULES = await installTool(`set${this.#roots.size}`, packages);
      this.#roots.set(key, install());
    }
    return (process.env.E2E_ROOT = this.#roots.get(key));
  }
}

module.exports = {Bench};
