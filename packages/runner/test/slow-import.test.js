const {Findings} = require('../src/run-state/findings');

function noticesFor(importMs, testMs, slowImport = 'warn') {
  const findings = new Findings({append() {}}, [{name: '', options: {findings: {slowImport}}}]);
  const ms = {
    parts: {imports: importMs / 2, tests: testMs / 2},
    imports: [{name: 'icons', ms: importMs / 2, modules: 10_800, place: 'toolbar.js:1'}],
  };
  findings.addSlowImport(['a.test.js', 'b.test.js'].map(file => ({file, project: '', ms})));
  return findings.notices(false, false).worthKnowing;
}

test('an import that takes over 10 s and over a third of the run is mentioned', () => {
  expect(noticesFor(12_000, 12_000)).toEqual([
    expect.stringMatching(
      /one import took 50% .*jest-abort slow\s+icons: 12\.0 s, loading 10,800 modules in each of 2 files\. Required at toolbar\.js:1\./,
    ),
  ]);
});

test.each([
  [10_000, 0, 'warn'],
  [12_000, 24_000, 'warn'],
  [12_000, 12_000, 'off'],
])('%d ms beside %d ms of tests, with %j, is not', (...args) => {
  expect(noticesFor(...args)).toEqual([]);
});
