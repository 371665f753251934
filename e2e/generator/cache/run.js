// npm run generate:cache -- --seed 1 --projects 30
// Looks for a cached run that differs from stock Jest's, or that runs a file which no change has reached.
const fs = require('node:fs');
const {parseArgs} = require('node:util');
const dice = require('../../support/dice');
const {KINDS} = require('./inputs');

async function main() {
  const {check} = require('./check');
  const {values} = parseArgs({
    options: {seed: {type: 'string', default: '1'}, projects: {type: 'string', default: '30'}},
  });
  const counts = {projects: 0, kept: 0, faults: 0};
  for (let seed = Number(values.seed); counts.projects < values.projects; seed++) {
    const random = dice(seed + 1e6);
    const {faults, kept} = await check(seed, {
      kinds: Object.keys(KINDS).filter(() => random() < 0.4),
      rounds: 5,
      files: 10,
    });
    for (const fault of faults) console.log(fault);
    counts.projects++;
    counts.kept += kept;
    counts.faults += faults.length;
    console.log(JSON.stringify(counts));
  }
  process.exitCode = counts.faults > 0 ? 1 : 0;
}

const root = require('../../support/install')();
main().finally(() => process.env.E2E_KEEP || fs.rmSync(root, {recursive: true, force: true}));
