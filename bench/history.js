// `node bench/history.js`: the size of a history of 5,000 runs of 50,000 tests with 20 failures each, and the time of `flaky` on it.
const {execFileSync} = require('node:child_process');
const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const {buildSync} = require('esbuild');
const {fileKey} = require('#core/text');
const dice = require('../e2e/support/dice');

const cli = join(__dirname, '../packages/cli');
const outfile = join(cli, 'dist/ran-tests.js');
buildSync({
  entryPoints: [join(cli, 'src/history/ran-tests.ts')],
  bundle: true,
  platform: 'node',
  external: ['#*'],
  outfile,
});
const {encodeRan} = require(outfile);
fs.rmSync(outfile);

const random = dice(1);
const below = count => Math.floor(random() * count);
const files = Array.from({length: 5000}, (_, id) => {
  const file = `packages/package-${id % 40}/src/feature/thing-${id}.test.ts`;
  const tests = Array.from({length: 10}, (_, index) => ['the thing', `does what it should in case ${index}`]);
  return {file, key: fileKey({file, project: ''}), titlePaths: [[], ...tests], isEvidence: true};
});

/** Each run changes one file's tests, every second one keeps half of the files, and `failing` files have all the failures. */
function* linesOf(failing) {
  const {ran, sets} = encodeRan(files);
  const ids = ran.split(' ');
  yield {type: 'tests', sets: Object.fromEntries(sets)};
  for (let run = 0; run < 5000; run++) {
    const at = below(ids.length);
    const [set, id] = [sets.get(ids[at]), ids[at].slice(0, 2) + String(run).padStart(6, '0')];
    sets.set((ids[at] = id), set);
    yield {type: 'tests', sets: {[id]: set}};
    const events = Array.from({length: 20}, () => files[below(failing)]).map(({file, titlePaths}) => [
      below(2) ? 'failed' : 'flaky',
      '',
      file,
      titlePaths[1 + below(10)],
      'Error: expect(received).toBe(expected) // Object.is equality',
    ]);
    yield {
      type: 'run',
      runs: [`run-20270101T000000000Z-10000-${run}`],
      at: new Date(Date.now() - (5000 - run) * 1e6).toISOString(),
      commit: 'a'.repeat(40),
      branch: 'main',
      code: `code${run >> 1}`,
      ran: ids.map(one => (run % 2 ? `${one}.${below(2 ** 20).toString(16)}` : one)).join(' '),
      events,
    };
  }
}

const dir = fs.mkdtempSync(join(tmpdir(), 'history-'));
const path = join(dir, 'history.jsonl');
for (const failing of [50, 5000]) {
  fs.writeFileSync(
    path,
    [...linesOf(failing)].map(line => `${JSON.stringify({version: 1, ...line})}\n`).join(''),
  );
  const began = performance.now();
  execFileSync(process.execPath, [join(cli, 'dist/bin.js'), 'flaky', '--history', path]);
  console.log(
    `failures in ${failing} files: ${(fs.statSync(path).size / 1e6).toFixed(1)} MB, ${((performance.now() - began) / 1000).toFixed(1)} s`,
  );
}
fs.rmSync(dir, {recursive: true});
