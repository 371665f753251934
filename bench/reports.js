// Time and peak memory of `report` and `postprocess` on large runs: node bench/reports.js [results...]
const {execFileSync, spawnSync} = require('node:child_process');
const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const {pathToFileURL} = require('node:url');
const {writeRun} = require('./large-run');

const BIN = join(__dirname, '../packages/cli/dist/bin.js');
const FORMATS = ['json', 'junit', 'csv', 'html'];
const PROBE = `process.on('exit', () => require('fs').writeSync(3, JSON.stringify(process.resourceUsage())));`;

function measure(dir, args) {
  const started = performance.now();
  const {status, stderr, output} = spawnSync(process.execPath, ['-r', './probe.js', BIN, ...args], {
    cwd: dir,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`jest-abort ${args.join(' ')} failed:\n${stderr}`);
  const {userCPUTime, systemCPUTime, maxRSS} = JSON.parse(output[3]);
  return {seconds, cpu: (userCPUTime + systemCPUTime) / 1e6, mb: maxRSS / 1024, said: output[1] + stderr};
}

/** Until the list of tests is drawn. */
async function secondsToOpen(path) {
  const executablePath = execFileSync('which', ['chromium'], {encoding: 'utf8'}).trim();
  const browser = await require('playwright-core').chromium.launch({executablePath});
  try {
    const page = await browser.newPage();
    const started = performance.now();
    await page.goto(pathToFileURL(path).href, {timeout: 0});
    await page.locator('#tests .row').first().waitFor();
    return (performance.now() - started) / 1000;
  } finally {
    await browser.close();
  }
}

async function bench(dir, results) {
  const outputs = FORMATS.flatMap(name => [`--${name}`, `out.${name}`]);
  const row = (name, args, expected) => {
    const {seconds, cpu, mb, said} = measure(dir, [...args, ...outputs]);
    // A quick wrong answer is no result.
    if (!expected.test(said)) throw new Error(`${name} did not say ${expected}:\n${said}`);
    const cells = [name, results.toLocaleString('en'), seconds.toFixed(1), cpu.toFixed(1), mb.toFixed(0)];
    console.log(`| ${cells.join(' | ')} |`);
  };
  fs.writeFileSync(join(dir, 'probe.js'), PROBE);
  const {passed, crashes} = writeRun(join(dir, 'run'), results, {finished: false});
  const allRead = new RegExp(`\\b${passed} passed`);
  row('report, from journals alone', ['report', 'run'], allRead);
  writeRun(join(dir, 'run'), results, {finished: true});
  row('report, from a finished run', ['report', 'run'], allRead);
  const opening = await secondsToOpen(join(dir, 'out.html'));
  console.log(`| the page opens in Chromium | ${results.toLocaleString('en')} | ${opening.toFixed(1)} | | |`);
  fs.writeFileSync(join(dir, 'log.jsonl'), crashes.map(crash => `${JSON.stringify(crash)}\n`).join(''));
  const allAdded = new RegExp(`(?:: ${crashes.length} crashed tests? added[^]*){${FORMATS.length}}`);
  row('postprocess', ['postprocess', '--crash-log', 'log.jsonl'], allAdded);
}

async function main() {
  const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [100_000, 1_000_000];
  console.log('| all four formats | results | seconds | CPU seconds | peak MB |\n|---|--:|--:|--:|--:|');
  for (const results of sizes) {
    const dir = fs.mkdtempSync(join(tmpdir(), 'abort-bench-'));
    try {
      await bench(dir, results);
    } finally {
      fs.rmSync(dir, {recursive: true});
    }
  }
}

void main();
