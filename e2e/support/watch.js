// Drives watch mode, through its keys and through edits.
const {installed} = require('./project');

/** Starts `jest --watchAll` in a project. `ran` resolves to the next run's totals. */
function watchSession(dir, args = [], env = {}) {
  const flags = ['--watchAll', '-w2', ...args];
  const jest = dir.startJest(flags, {
    nodeArgs: ['--require', require.resolve('./watch-preload')],
    env: {...env, WATCHED_JEST: installed('jest/package.json')},
  });
  const press = key => jest.child.stdin.write(key);
  return {
    ...jest,
    press,
    async ran() {
      const [, totals] = await jest.waitFor(/Tests: +(.*)\n[^]*?ready\n/);
      return totals;
    },
    /** Resolves to the files that Jest was told had changed. */
    async quit() {
      press('q');
      return [...new Set((await jest.done).stderr.match(/(?<=^changed: ).*/gm))];
    },
  };
}

/** Config that a session needs. */
const WATCHED = {watchPlugins: [require.resolve('./watch-plugin')]};

module.exports = {WATCHED, watchSession};
