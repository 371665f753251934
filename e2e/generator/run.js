// npm run generate -- --seed 1 --files 1000 [--from <batch>] [--no-shrink]
// Compares generated files with stock Jest, and prints each that differs, cut down as far as it still does.
const fs = require('node:fs');
const {parseArgs} = require('node:util');
const dice = require('../support/dice');
const {compare, SETTINGS} = require('./compare');
const {randomFile, smallerThan} = require('./shapes');
const {sourceOf} = require('./source');

const BATCH = 20;
const CANDIDATES = 6;

/** Batch `index` of a seed. Every other round of settings goes without retries. */
function batchOf(seed, index, size) {
  const random = dice(seed * 100_003 + index);
  const retries = Math.floor(index / SETTINGS.length + 1) % 2;
  return {
    files: Array.from({length: size}, () => randomFile(random, {leftovers: retries > 0})),
    setting: {...SETTINGS[index % SETTINGS.length], abort: {crashRetries: retries}},
  };
}

async function shrink(found, setting) {
  const candidates = smallerThan(found.file);
  for (let from = 0; from < candidates.length; from += CANDIDATES) {
    const some = candidates.slice(from, from + CANDIDATES);
    const results = await compare(some, setting);
    const index = results.findIndex(({differences}) => differences.length > 0);
    if (index >= 0) return shrink({file: some[index], ...results[index]}, setting);
  }
  return found;
}

async function main() {
  const {values} = parseArgs({
    options: {
      seed: {type: 'string', default: '1'},
      files: {type: 'string', default: '1000'},
      from: {type: 'string', default: '0'},
      'no-shrink': {type: 'boolean'},
    },
  });
  const counts = {files: 0, 'with a crash': 0, differ: 0};
  const count = name => (counts[name] = (counts[name] ?? 0) + 1);
  for (let index = Number(values.from); counts.files < values.files; index++) {
    const {files, setting} = batchOf(
      Number(values.seed),
      index,
      Math.min(BATCH, values.files - counts.files),
    );
    for (const [at, result] of (await compare(files, setting)).entries()) {
      ['files', ...(result.crashed ? ['with a crash'] : []), ...result.limits].forEach(count);
      if (result.differences.length === 0) continue;
      count('differ');
      const found = {file: files[at], ...result};
      const {file, differences} = values['no-shrink'] ? found : await shrink(found, setting);
      console.log(
        `${sourceOf(file)}\n${JSON.stringify(differences)}\nFor found.json: ${JSON.stringify({setting, file})}\n`,
      );
    }
    console.log(JSON.stringify(counts));
  }
  process.exitCode = counts.differ > 0 ? 1 : 0;
}

if (require.main === module) {
  const root = require('../support/install')();
  main().finally(() => fs.rmSync(root, {recursive: true, force: true}));
}

module.exports = {batchOf};
