// Errors that V8 does not count as native, such as the type errors of ts-jest, print as under stock Jest.
const {testEqual, twins} = require('../support/differential');

const FILES = {
  'homemade.js': `module.exports = (message, stack) =>
    Object.create(Error.prototype, {message: {value: message}, stack: {value: stack}, codes: {value: [7], enumerable: true}});`,
  'transform.js': `exports.process = () => { throw require('./homemade')('a string is not a number', ''); };`,
  'types.test.ts': '',
  'load.test.js': `throw require('./homemade')('while loading', 'Error: while loading');`,
  'dom.test.js': `throw new DOMException('not cloneable', 'DataCloneError');`,
  'cause.test.js': `throw new Error('outer', {cause: new DOMException('timed out', 'TimeoutError')});`,
  'object.test.js': `throw {message: 'no error at all', status: 404};`,
};

describe('where stock Jest runs in-band', () => {
  let runs;
  beforeAll(async () => {
    const config = {transform: {'\\.ts$': './transform.js'}};
    runs = await twins(FILES, {config}).run(['--runInBand'], {crash: false});
  });

  testEqual(() => runs, ['status', 'json', 'stderr']);

  test.each(['a string is not a number', 'while loading', 'not cloneable', 'timed out'])(
    'prints "%s"',
    text => {
      expect(runs.ours.stderr).toMatch(new RegExp(`^ +(?:\\w+: )?${text}$`, 'm'));
    },
  );
});
