// Real load would slow every other test, so here the trials are told how to end.
const {Circumstances} = require('../src/diagnose/circumstances');

const TIMEOUT = 'thrown: "Exceeded timeout of 5000 ms for a test.';

async function contrast(error, fails) {
  const trials = {
    launch: {jest: {args: []}},
    left: 30,
    run: async trial => (trials.left--, fails(trial) ? 'same' : 'passed'),
  };
  const job = {start: {file: 'a.test.js', project: '', at: '2026-01-01T00:00:00Z'}, records: []};
  const found = await new Circumstances(
    {job, earlier: [], error},
    trials,
    {findings: []},
    [job],
    {},
  ).toFail();
  return found && `${found.verdict}: ${found.failed} of ${found.tries}`;
}

test('load is named for a timeout that comes only under load', async () => {
  expect(await contrast(TIMEOUT, trial => trial.underLoad)).toBe('load: 3 of 3');
});

test('load is not named for another error, or for a timeout that came once or comes without it', async () => {
  let runs = 0;

  expect(await contrast('Error: no users', trial => trial.underLoad)).toBeUndefined();
  expect(await contrast(TIMEOUT, () => runs++ === 0)).toBeUndefined();
  expect(await contrast(TIMEOUT, () => true)).toBeUndefined();
});
