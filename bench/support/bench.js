const fs = require('node:fs');
const {join} = require('node:path');
const {hasNode, installTool, nodeBinary} = require('../../e2e/matrix/support/tools');
const install = require('../../e2e/support/install');
const {start} = require('../../e2e/support/process');
const {project} = require('../../e2e/support/project');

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
    const side = options => {
      const {dir} = project(files, options);
      return async (args, {status = 0, probe, cold = false} = {}) => {
        const command = [join(root, 'node_modules/jest/bin/jest.js'), '--no-watchman', ...args];
        // Node's compile cache is under TMPDIR.
        const empty = cold ? fs.mkdtempSync(join(root, 'cold-')) : undefined;
        if (empty) command.push(`--cacheDirectory=${empty}`);
        const log = join(dir, `probe-${Date.now()}`);
        const env = probe && {
          NODE_OPTIONS: `--require "${require.resolve(`./${probe}-probe`)}"`,
          PROBE_LOG: log,
        };
        const began = performance.now();
        const ended = await start(binary, command, {
          cwd: dir,
          env: {...env, ...(empty && {TMPDIR: empty})},
          keep: 10_000,
        }).done;
        const ms = performance.now() - began;
        if (ended.status !== status) throw new Error(`Jest ended with ${ended.status}:\n${ended.output}`);
        const probed = probe && fs.readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse);
        return {ms, probed};
      };
    };
    return {root, stock: side({config: {...config, preset: undefined}}), ours: side({config, abort})};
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
