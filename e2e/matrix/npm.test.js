const {hasWorkingTypes, survivesCrashes} = require('./support/checks');
const {NPM_INSTALL, succeed, tarball, unlessQuick} = require('./support/tools');
const {workspace} = require('./support/workspace');

describe('the tarball under npm workspaces, with the oldest supported Jest', () => {
  let root;
  beforeAll(async () => {
    root = workspace({devDependencies: {jest: '29.4.0'}, command: ['npm', 'exec', '--no', '--']});
    // Jest asks for its own packages by range, so only a date gets them all at 29.4.0.
    await succeed([...NPM_INSTALL, '--before=2023-01-26'], {cwd: root.dir});
    await succeed([...NPM_INSTALL, '--save-dev', tarball()], {cwd: root.dir});
  });

  test("Jest's own packages are that old too", () => {
    expect(JSON.parse(root.read('node_modules/jest-circus/package.json')).version).toBe('29.4.0');
  });
  survivesCrashes(() => root, {jest: '29.4.', nodes: [20, 26, ...unlessQuick(22, 24)]});
  hasWorkingTypes(() => root);
});
