const {checkStack, tests} = require('./support/stack');

const PRESET = "require('@nx/jest/preset').default";

// Nx 24 no longer has the executor, which is the harder case: it hands Jest a config in memory.
checkStack('Nx', {
  packages: [
    'nx@22',
    '@nx/jest@22',
    '@nx/js@22',
    'jest@30',
    'jest-environment-jsdom@30',
    'ts-jest@29',
    'typescript@5',
    '@types/jest@30',
    '@types/node@22',
    'tslib',
  ],
  files: {
    'nx.json': {analytics: false},
    'jest.config.js': "module.exports = {projects: ['<rootDir>/libs/a']};",
    'jest.preset.js': `module.exports = ${PRESET};`,
    'tsconfig.base.json': {compilerOptions: {module: 'commonjs', target: 'es2022', skipLibCheck: true}},
    'libs/a/tsconfig.spec.json': {extends: '../../tsconfig.base.json'},
    'libs/a/project.json': {
      name: 'a',
      targets: {test: {executor: '@nx/jest:jest', options: {jestConfig: 'libs/a/jest.config.js'}}},
    },
    'libs/a/jest.config.js':
      "module.exports = {displayName: 'a', preset: '../../jest.preset.js', testEnvironment: 'node'};",
    'libs/a/src/a.spec.ts': tests('const n: number = 1; expect(n).toBe(1);'),
  },
  adopt: {'jest.preset.js': `module.exports = require('jest-abort/config').withAbort(${PRESET});`},
  command: 'npx nx test a --skip-nx-cache',
  more: getApp =>
    test("report and diagnose find the executor's run from the workspace's root", async () => {
      expect((await getApp().sh('npx jest-abort report')).output).toContain('1 failed, 2 passed in 1 file');
      expect((await getApp().sh('npx jest-abort diagnose', {CRASH: '1'})).output).toMatch(
        /It crashes (?:alone|by itself)/,
      );
    }),
});
