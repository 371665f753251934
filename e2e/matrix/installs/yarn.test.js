const {survivesCrashes, worksEveryWayIn} = require('../support/checks');
const {succeed, tarball, tool, withNode} = require('../support/tools');
const {workspace} = require('../support/workspace');

/** Yarn does not read npm's settings. */
async function registrySettings() {
  const get = async name => (await succeed(['npm', 'config', 'get', name])).trim();
  const [registry, cafile] = await Promise.all([get('registry'), get('cafile')]);
  return {
    YARN_NPM_REGISTRY_SERVER: registry,
    ...(registry.startsWith('http:') && {YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname}),
    ...(cafile !== 'null' && {YARN_HTTPS_CA_FILE_PATH: cafile}),
  };
}

describe("the tarball under Yarn Plug'n'Play, with Jest 30", () => {
  let root;
  beforeAll(async () => {
    const env = {...(await registrySettings()), YARN_GLOBAL_FOLDER: tool('yarn'), YARN_ENABLE_TELEMETRY: '0'};
    root = workspace({
      devDependencies: {jest: '30', 'jest-abort': `file:${tarball()}`},
      command: ['yarn', 'run'],
      env,
      files: {
        '.yarnrc.yml': 'nodeLinker: pnp\npnpFallbackMode: none\nenableImmutableInstalls: false\n',
        'yarn.lock': '',
      },
    });
    await succeed(['yarn', 'install'], {cwd: root.dir, env: {...withNode(), ...env}});
  });

  test('the packages stay in their archives', () => {
    expect(root.read('.pnp.cjs')).toMatch(/jest-abort-file-[\w-]+\.zip\/node_modules\/jest-abort\//);
    expect(root.exists('node_modules/jest')).toBe(false);
  });
  // On Node 22, Yarn loads CommonJS through its ESM loader, with a `require` that lacks parts.
  survivesCrashes(() => root, {jest: '30.', nodes: [22]});
  worksEveryWayIn(() => root, {node: 24});
});
