// Real addons from npm, each made to crash by a call that is known to do so.
const {start} = require('../../support/process');
const {project, summarize} = require('../../support/project');
const {NPM_INSTALL, succeed, tarball, withNode} = require('../support/tools');

test('the message names the function and the package of a real addon', async () => {
  const app = project({
    'koffi.test.js': `const koffi = require('koffi');
test('koffi', () => {
  koffi.decode(koffi.decode(new BigUint64Array([8n]), 'void *'), 'int');
});`,
    'ffi.test.js': `const {load, open, DataType} = require('ffi-rs');
test('ffi-rs', () => {
  open({library: 'self', path: ''});
  load({library: 'self', funcName: 'abort', retType: DataType.Void, paramsType: [], paramsValue: []});
});`,
  });
  await succeed([...NPM_INSTALL, 'jest@30', 'koffi@2', 'ffi-rs@1', tarball()], {cwd: app.dir});
  await start('npx', ['jest', '--json', '--outputFile=result.json'], {cwd: app.dir, env: withNode()}).done;
  const {message} = summarize(JSON.parse(app.read('result.json')), app.dir);

  expect(message('koffi')).toMatch(
    /It died during a call to decode\(\), a function of the addon koffi@2\.[^]*koffi\.test\.js:3:/,
  );
  expect(message('ffi-rs')).toMatch(
    /It died during a call to load\(\), a function of the addon \S*ffi-rs\S*@1\.[^]*ffi\.test\.js:4:/,
  );
});
