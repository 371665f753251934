const {hasWorkingTypes, survivesCrashes} = require('../support/checks');
const {NODES, NPM_INSTALL, OLDER_JEST, succeed, tarball} = require('../support/tools');
const {workspace} = require('../support/workspace');

describe('the tarball under npm workspaces, with the oldest supported Jest', () => {
  let root;
  beforeAll(async () => {
    root = workspace({
      devDependencies: {jest: OLDER_JEST['29.4'].version},
      command: ['npm', 'exec', '--no', '--'],
    });
    await succeed([...NPM_INSTALL, `--before=${OLDER_JEST['29.4'].before}`], {cwd: root.dir});
    await succeed([...NPM_INSTALL, '--save-dev', tarball()], {cwd: root.dir});
  });

  test("Jest's own packages are that old too", () => {
    expect(JSON.parse(root.read('node_modules/jest-circus/package.json')).version).toBe('29.4.0');
  });
  survivesCrashes(() => root, {jest: '29.4.', nodes: NODES});
  hasWorkingTypes(() => root);
});
