// `npm run bench -- [--pairs N] [name...]`: jest-abort against stock Jest, in alternating pairs on a warm cache.
const {cpus, totalmem} = require('node:os');
const {parseArgs} = require('node:util');
const {Bench} = require('./support/bench');
const benchmarks = require('./support/benchmarks');

async function main() {
  const {values, positionals} = parseArgs({
    options: {pairs: {type: 'string', default: '7'}},
    allowPositionals: true,
  });
  const unknown = positionals.find(name => !Object.hasOwn(benchmarks, name));
  if (unknown)
    throw new Error(`There is no benchmark "${unknown}". They are: ${Object.keys(benchmarks).join(', ')}.`);
  if (!/^[1-9]\d*$/.test(values.pairs)) throw new Error('--pairs must be a whole number of 1 or more.');

  console.log(`${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`);
  console.log(`On Node 24 unless named. Medians of ${values.pairs} pairs, each with its 95% margin.\n`);
  const bench = new Bench(Number(values.pairs));
  try {
    for (const name of positionals.length > 0 ? positionals : Object.keys(benchmarks))
      console.log(`${name.padEnd(27)}${await benchmarks[name](bench)}`);
  } finally {
    bench.close();
  }
}

main().catch(error => {
  console.error(error.message);
  process.exitCode = 1;
});
