// A developer's day in one project. Every step meets what the steps before it left behind.
const fs = require('node:fs');
const {CRASH, testEqual, twins} = require('../support/differential');
const {reportOf} = require('../support/stored');
const {WATCHED, watchSession} = require('../support/watch');

const cart = (
  total,
  middle = '',
) => `test('total', () => expect(require('./price')(${total})).toMatchSnapshot());
test('middle', () => { ${middle} });
test('empty', () => expect([]).toMatchSnapshot());`;
const FILES = {
  'price.js': 'module.exports = n => (n > 100 ? n - 10 : n);',
  'cart.test.js': cart(1),
  'user.test.js': "test('user', () => {});",
};
const OUTPUTS = {json: 'out/report.json', html: 'out/report.html'};

let pair;
beforeAll(() => {
  pair = twins(FILES, {
    config: {moduleFileExtensions: ['js', 'json', 'html', 'node'], coverageProvider: 'v8'},
    abort: {markerFile: 'out/marker.json', crashLog: 'out/crashes.json'},
  });
});

function step(title, args, {change, aspects = ['status', 'json', 'events', 'stderr', 'files']} = {}) {
  describe(title, () => {
    let runs;
    beforeAll(async () => {
      pair.write({'events.jsonl': '', ...change});
      runs = await pair.run(['-i', ...args]);
      for (const {files} of Object.values(runs))
        for (const name in files) if (name.startsWith('out/')) delete files[name];
    });
    testEqual(() => runs, aspects);
    test("each verdict equals stock Jest's", () => expect(runs.ours.verdicts).toEqual(runs.stock.verdicts));
  });
}

step('run', ['--ci=false']);
step('run again', []);

test('watch and edit: each edit starts one run, and nothing else does', async () => {
  const [, ours] = pair.sides;
  // More than are kept, each with a marker, as runs that were killed leave them.
  const latest = ours.runFolder();
  for (let copy = 0; copy < 11; copy++) {
    fs.cpSync(ours.path(latest), ours.path(`${latest}-${copy}`), {recursive: true});
    ours.write({[`${latest}-${copy}/worker-1-1-a.marker.json`]: ''});
  }
  const watched = async (side, crash, reporters) => {
    const {jest} = JSON.parse(side.read('package.json'));
    const session = watchSession(side, ['--config', JSON.stringify({...jest, ...WATCHED, reporters})], {
      CRASH: crash,
    });
    const totals = [await session.ran()];
    for (const middle of [CRASH, '']) {
      side.write({'cart.test.js': cart(1, middle)});
      totals.push(await session.ran());
    }
    return {totals, changes: await session.quit()};
  };
  const [stock, seen] = await Promise.all([
    watched(pair.sides[0], 'by throwing', ['default']),
    watched(ours, 'for real', ['default', ['jest-abort/reporter', OUTPUTS]]),
  ]);

  expect(stock.totals).toEqual(['4 passed, 4 total', '1 failed, 3 passed, 4 total', '4 passed, 4 total']);
  expect(stock.changes).toEqual(['cart.test.js']);
  expect(seen).toEqual(stock);
  expect(ours.crashes('out/crashes.json')).not.toEqual([]);
});

step('crash', [], {change: {'cart.test.js': cart(1, CRASH)}, aspects: ['status', 'files']});
step('--onlyFailures', ['--onlyFailures'], {aspects: ['status', 'files']});
step('-u', ['-u'], {change: {'cart.test.js': cart(200, CRASH)}, aspects: ['status', 'files']});
step('coverage', ['--coverage', '--coverageReporters=json-summary'], {change: {'cart.test.js': cart(200)}});

test('report shows the last of them', async () => {
  const {json, verdicts} = await reportOf(pair.sides[1]);

  expect(json.success).toBe(true);
  expect(verdicts).toEqual(['passed: total', 'passed: middle', 'passed: empty', 'passed: user']);
});
