// Preloaded into Jest and its workers: notes each one's peak memory.
const {appendFileSync} = require('node:fs');

const role = process.send ? 'worker' : 'parent';
const note = () =>
  appendFileSync(
    process.env.PROBE_LOG,
    `${JSON.stringify({role, mb: process.resourceUsage().maxRSS / 1024})}\n`,
  );

process.on('exit', note);
