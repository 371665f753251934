const {inheritedFlags} = require('../src/system/node-flags');

test.each([
  [['-e', 'code', '--no-warnings'], ['--no-warnings']],
  [['-p', '-e', 'code'], []],
  [['--eval=code', '--input-type', 'module'], []],
  [
    ['--inspect-brk=0', '-r', 'preload'],
    ['-r', 'preload'],
  ],
])('of %j a worker gets %j', (flags, kept) => {
  expect(inheritedFlags(flags)).toEqual(kept);
});
