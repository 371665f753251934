const fs = require('node:fs');
const {join} = require('node:path');
const {installTool} = require('../../e2e/matrix/support/tools');
const install = require('../../e2e/support/install');
const {start} = require('../../e2e/support/process');
const {project} = require('../../e2e/support/project');

/** Installs what a benchmark needs outside the checkout, and times real Jest runs. */
class Bench {
  #roots = new Map();
  #node24;

  constructor(pairs) {
    this.pairs = pairs;
  }

  /** The same files twice: under stock Jest and under the preset. */
  async projects(files, {jest = 30, node, config, abort} = {}) {
    const root = await this.#rootFor(jest);
    if (node === 24) this.#node24 ??= join(await installTool('node24', ['node@24']), 'node/bin/node');
    const binary = node === 24 ? this.#node24 : process.execPath;
    const side = options => {
      const {dir} = project(files, options);
      return async (args, {status = 0, probe} = {}) => {
        const command = [join(root, 'node_modules/jest/bin/jest.js'), '--no-watchman', ...args];
        const log = join(dir, `probe-${Date.now()}`);
        const env = probe && {
          NODE_OPTIONS: `--require "${require.resolve(`./${probe}-probe`)}"`,
          PROBE_LOG: log,
        };
        const began = performance.now();
        const ended = await start(binary, command, {cwd: dir, env, keep: 10_000}).done;
        const ms = performance.now() - began;
        if (ended.status !== status) throw new Error(`Jest ended with ${ended.status}:\n${ended.output}`);
        const probed = probe && fs.readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse);
        return {ms, probed};
      };
    };
    return {stock: side({config: {...config, preset: undefined}}), ours: side({config, abort})};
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

  async #rootFor(jest) {
    if (!this.#roots.has(30)) this.#roots.set(30, install());
    if (!this.#roots.has(jest)) {
      process.env.E2E_MODULES = await installTool(`jest${jest}`, [`jest@${jest}`]);
      this.#roots.set(jest, install());
    }
    return (process.env.E2E_ROOT = this.#roots.get(jest));
  }
}

module.exports = {Bench};
