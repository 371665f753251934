const {ReportGate} = require('../src/files/report-gate');

function gateWithLog() {
  const reported = [];
  return {reported, gate: new ReportGate(file => reported.push(file))};
}

test('a file waits until its worker has gone on', () => {
  const {gate, reported} = gateWithLog();
  gate.setWorking(1, 'a');
  gate.setLastRun(1, 'a');
  gate.setWorking(1, undefined);
  gate.setWorking(1, 'b');
  expect(reported).toEqual([]);

  gate.setLastRun(1, undefined);
  expect(reported).toEqual(['a']);
});

test('a split file waits for its last slot, and is reported once', () => {
  const {gate, reported} = gateWithLog();
  for (const slot of [1, 2]) gate.setWorking(slot, 'a');
  gate.setWorking(1, undefined);
  expect(reported).toEqual([]);

  gate.setWorking(2, undefined);
  gate.setLastRun(2, undefined);
  expect(reported).toEqual(['a']);
});
