const {Outbox} = require('../src/worker/outbox');

const start = {type: 'case', event: 'test-case-start'};
const result = {type: 'case', event: 'test-case-result'};

function outboxFor(reporters, batching = true) {
  const sent = [];
  const outbox = new Outbox(messages => sent.push(messages));
  outbox.adaptTo({reporters: reporters.map(name => [name, {}])}, batching);
  outbox.send({type: 'begun'});
  sent.length = 0;
  return {sent, send: outbox.send};
}

beforeEach(() => jest.useFakeTimers());

test("a user's reporter hears of each start before the test runs", () => {
  const {sent, send} = outboxFor(['default', '/app/reporter.js']);
  [start, result, start].forEach(send);

  expect(sent).toEqual([[start], [result, start]]);
});

test("Jest's own reporters hear when the status is due, or when the worker next waits", () => {
  const {sent, send} = outboxFor(['default']);
  [start, result].forEach(send);
  expect(sent).toEqual([]);

  jest.setSystemTime(Date.now() + 100);
  [start, result].forEach(send);
  expect(sent).toEqual([[start, result, start]]);

  jest.runAllTimers();
  expect(sent.at(-1)).toEqual([result]);
});

test('a question leaves at once, after what came before it', () => {
  const {sent, send} = outboxFor(['default']);
  [start, result, {type: 'unlock'}].forEach(send);

  expect(sent).toEqual([[start, result, {type: 'unlock'}]]);
});

test("with speedUps: 'off', nothing waits", () => {
  const {sent, send} = outboxFor(['default'], false);
  [start, result].forEach(send);

  expect(sent).toEqual([[start], [result]]);
});
