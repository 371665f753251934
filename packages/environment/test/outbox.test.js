const {Outbox} = require('../dist/worker/outbox');

const start = {type: 'case', event: 'test-case-start'};
const result = {type: 'case', event: 'test-case-result'};

function outboxFor(reporters, batching = true) {
  const sent = [];
  const outbox = new Outbox(messages => sent.push(messages));
  outbox.adaptTo({reporters: reporters.map(name => [name, {}])}, batching);
  outbox.tell({type: 'begun'});
  sent.length = 0;
  return {sent, tell: outbox.tell};
}

beforeEach(() => jest.useFakeTimers());

test("a user's reporter hears of each start before the test runs", () => {
  const {sent, tell} = outboxFor(['default', '/app/reporter.js']);
  [start, result, start].forEach(tell);

  expect(sent).toEqual([[start], [result, start]]);
});

test("Jest's own reporters hear when the status is due, or when the worker next waits", () => {
  const {sent, tell} = outboxFor(['default']);
  [start, result].forEach(tell);
  expect(sent).toEqual([]);

  jest.setSystemTime(Date.now() + 100);
  [start, result].forEach(tell);
  expect(sent).toEqual([[start, result, start]]);

  jest.runAllTimers();
  expect(sent.at(-1)).toEqual([result]);
});

test('a question leaves at once, after what came before it', () => {
  const {sent, tell} = outboxFor(['default']);
  [start, result, {type: 'unlock'}].forEach(tell);

  expect(sent).toEqual([[start, result, {type: 'unlock'}]]);
});

test("with speedUps: 'off', nothing waits", () => {
  const {sent, tell} = outboxFor(['default'], false);
  [start, result].forEach(tell);

  expect(sent).toEqual([[start], [result]]);
});
