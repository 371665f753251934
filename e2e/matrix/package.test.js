const {start} = require('../support/process');
const {devBinary, tarball} = require('./support/tools');

const check = (program, args) => start(devBinary(program), args).done;

test('publint finds nothing wrong with the tarball', async () => {
  const run = await check('publint', ['run', tarball(), '--strict']);

  expect(run).toEqual(expect.objectContaining({status: 0}));
});

test('its types are right under every module resolution', async () => {
  const run = await check('attw', [tarball(), '--format=ascii', '--no-definitely-typed']);

  expect(run).toEqual(expect.objectContaining({status: 0}));
});
