const {ReportGate} = require('../src/files/report-gate');

function gateWithLog() {
  const reported = [];
  return {reported, gate: new ReportGate(file => reported.push(file))};
}

test('a file waits until its worker has gone on', () => {
  const {gate, reported} = gateWithLog();
  gate.set(1, 'working', ['a']);
  gate.set(1, 'last-run', ['a']);
  gate.set(1, 'working', []);
  gate.set(1, 'working', ['b']);
  expect(reported).toEqual([]);

  gate.set(1, 'last-run', []);
  expect(reported).toEqual(['a']);
});

test('a split file waits for its last slot, and is reported once', () => {
  const {gate, reported} = gateWithLog();
  for (const slot of [1, 2]) gate.set(slot, 'working', ['a']);
  gate.set(1, 'working', []);
  expect(reported).toEqual([]);

  gate.set(2, 'working', []);
  gate.set(2, 'last-run', []);
  expect(reported).toEqual(['a']);
});
