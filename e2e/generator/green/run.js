// npm run generate:green -- --seed 1 --files 1000 [--from <batch>]
// Looks for a file that is green though no try of it was, and prints each with its faults.
const fs = require('node:fs');
const {parseArgs} = require('node:util');
const dice = require('../../support/dice');
const {randomFile, sourceOf} = require('./files');

/** With more failed files than this, none would be retried. */
const BATCH = 20;

function batchOf(seed, index, size) {
  const random = dice(seed * 100_003 + index);
  const pick = list => list[Math.floor(random() * list.length)];
  const shuffled = pick([false, true]);
  const order = seed => (shuffled ? ['--randomize', `--seed=${seed}`] : []);
  const [supervised, isolate] = [[], [], [true], [true, 'none']][index % 4];
  const setting = {
    abort: {
      retryFailed: pick([0, 1, 1, 2]),
      flakyCrashes: pick(['fail', 'fail', 'pass']),
      isolate,
      resultCache: index % 2 ? 'lucks/cache' : undefined,
    },
    flags: [pick(['-i', '-w2']), ...order(1)],
    quarantined: index % 7 < 3 ? 'a' : undefined,
    supervised,
    kills: supervised && !isolate,
    continued: index % 3 === 1 && {flags: ['-w2', ...order(pick([1, 1, 2]))]},
    // Only the result cache then knows of the earlier run.
    repeated: index % 6 === 5,
  };
  const deaths = index % 5 < 4;
  return {setting, files: Array.from({length: size}, () => randomFile(random, {deaths, ...setting}))};
}

async function main() {
  const {check} = require('./check');
  const {values} = parseArgs({
    options: {
      seed: {type: 'string', default: '1'},
      files: {type: 'string', default: '1000'},
      from: {type: 'string', default: '0'},
    },
  });
  const counts = {files: 0, green: 0, 'green only in a later try': 0, kept: 0, wrong: 0};
  for (let index = Number(values.from); counts.files < values.files; index++) {
    const size = Math.min(BATCH, values.files - counts.files);
    const {files, setting} = batchOf(Number(values.seed), index, size);
    for (const [at, {faults, green, greenAtFirst, kept}] of (await check(files, setting)).entries()) {
      counts.files++;
      counts.green += Number(green);
      counts['green only in a later try'] += Number(green && !greenAtFirst);
      counts.kept += Number(kept);
      counts.wrong += Number(faults.length > 0);
      if (faults.length > 0)
        console.log(
          `// batch ${index}, f${at}: ${faults.join('; ')}\n// ${JSON.stringify(setting)}\n${sourceOf(files[at])}\n`,
        );
    }
    console.log(JSON.stringify(counts));
  }
  process.exitCode = counts.wrong > 0 ? 1 : 0;
}

if (require.main === module) {
  const root = require('../../support/install')();
  main().finally(() => process.env.E2E_KEEP || fs.rmSync(root, {recursive: true, force: true}));
}

module.exports = {batchOf};
