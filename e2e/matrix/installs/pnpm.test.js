const {survivesCrashes, worksEveryWayIn} = require('../support/checks');
const {NODES, succeed, tarball, tool, withNode} = require('../support/tools');
const {workspace} = require('../support/workspace');

describe('the tarball under pnpm, with Jest 29.7', () => {
  let root;
  beforeAll(async () => {
    root = workspace({
      devDependencies: {jest: '29.7', 'jest-abort': `file:${tarball()}`},
      command: ['pnpm', 'exec'],
      // Without hoisting, a package finds only what it declares.
      files: {'pnpm-workspace.yaml': "packages: ['packages/*']\nhoist: false\nupdateNotifier: false\n"},
    });
    await succeed(['pnpm', 'install', `--store-dir=${tool('pnpm-store')}`], {cwd: root.dir, env: withNode()});
  });

  test("Jest's own packages are hidden from the project", () => {
    expect(root.exists('node_modules/jest')).toBe(true);
    expect(root.exists('node_modules/jest-runner')).toBe(false);
    expect(root.exists('node_modules/.pnpm/node_modules/jest-runner')).toBe(false);
  });
  survivesCrashes(() => root, {jest: '29.7.', nodes: NODES});
  worksEveryWayIn(() => root, {node: 20});
});
