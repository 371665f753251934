// Test files that use as much of Jest as they can, and never crash.

const TESTS = {
  'lib.js': `exports.sign = n => (n < 0 ? -1 : 1);
exports.unused = () => 'never';`,
  'modifiers.test.js': `const {sign} = require('./lib');
test.each([[1, 1], [-2, -1], [3, 0]])('sign(%i) is %i', (n, expected) => expect(sign(n)).toBe(expected));
describe.each(['a', 'b'])('block %s', name => { test('inner', () => expect(name).toBe('a')); });
test.skip('skipped', () => {});
describe.skip('skipped block', () => { test('one', () => {}); describe('deep', () => { test.todo('two'); }); });
test.todo('to do');
test.failing('fails as it should', () => { throw new Error('expected'); });
test.failing('passes by mistake', () => {});
test('twin', () => {});
test('twin', () => { throw new Error('second twin', {cause: new Error('its cause')}); });
test('callback', done => { setImmediate(done); });
test('counts assertions', () => { expect.assertions(2); expect(1).toBe(1); });
test('throws a string', () => { throw 'text'; });
test('times out', () => new Promise(() => {}), 1);
test('fake timers', () => { jest.useFakeTimers({now: 0}); expect(Date.now()).toBe(0); jest.useRealTimers(); });`,
  'only.test.js': `test('left out', () => {});
test.only('focused', () => {});
describe.only('focused block', () => { test('inner', () => {}); test.skip('skipped', () => {}); });`,
  'concurrent.test.js': `let open;
const gate = new Promise(resolve => (open = resolve));
test('before', () => {});
test.concurrent('waits for the next', () => gate);
test.concurrent('opens the gate', async () => open());
test.concurrent.each([1, 2])('number %i', async n => expect(n).toBe(1));
test.concurrent.skip('skipped', async () => {});`,
  'retry.test.js': `jest.retryTimes(2, {logErrorsBeforeRetry: true});
let tries = 0;
test('passes at last', () => { expect(++tries).toBe(3); });
test('never passes', () => { throw new Error('again'); });
test('passes at once', () => {});`,
  'hooks.test.js': `for (const hook of ['beforeAll', 'beforeEach', 'afterEach', 'afterAll']) {
  describe(hook, () => {
    globalThis[hook](() => { throw new Error('from ' + hook); });
    test('one', () => {});
    test('two', () => {});
  });
}`,
  'console.test.js': `console.info('while loading');
beforeAll(() => console.debug('in a hook'));
test('logs', () => { console.log('plain %d', 1, {deep: {é: '✓'}}); console.warn('warned'); console.error('erred'); });
test('groups', () => { console.group('group'); console.count(); console.table([{a: 1}]); console.groupEnd(); });`,
  'snapshots.test.js': `test('file', () => { expect({a: 1}).toMatchSnapshot(); expect('b').toMatchSnapshot('hint'); });
test('changed', () => { expect('new').toMatchSnapshot(); });
test('inline', () => { expect([1]).toMatchInlineSnapshot(); });
test('properties', () => { expect({at: 1}).toMatchSnapshot({at: expect.any(String)}); });`,
  '__snapshots__/snapshots.test.js.snap': `// Jest Snapshot v1, https://goo.gl/fbAQLP

exports[\`changed 1\`] = \`"old"\`;

exports[\`obsolete 1\`] = \`1\`;
`,
  'globals.test.js': `test('sees the same globals', () => { console.log(Object.keys(globalThis).sort().join()); });
test('mocks', () => { jest.doMock('./lib', () => 'mocked'); expect(require('./lib')).toBe('mocked'); });`,
  'all-skipped.test.js': `test.skip('nothing runs', () => {});`,
};

const BROKEN = {
  'empty.test.js': '',
  'syntax.test.js': `test('never', () => {`,
  'missing-module.test.js': `require('./nowhere');`,
  'throws-error.test.js': `throw Object.assign(new TypeError('outer', {cause: new RangeError('inner')}), {code: 'E_OWN'});`,
  'throws-several.test.js': `throw new AggregateError([new Error('one'), 'two'], 'both');`,
  'throws-string.test.js': `throw 'just text';`,
  'throws-object.test.js': `throw {reason: 'no stack'};`,
  'throws-number.test.js': `throw 42;`,
  'throws-nothing.test.js': `throw undefined;`,
  'throws-in-describe.test.js': `describe('block', () => { throw new Error('while collecting'); }); test('other', () => {});`,
  'no-environment.test.js': `/** @jest-environment ./bad-environment.js */\ntest('never', () => {});`,
  'bad-environment.js': `module.exports = class extends require('jest-environment-node').default {
  async setup() { throw new Error('cannot set up'); }
};`,
};

module.exports = {TESTS, BROKEN};
