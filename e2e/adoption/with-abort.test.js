// Whatever shape a config has, Jest must resolve it as it would without withAbort, but for the runner.
const {Project, project, installed} = require('../support/project');

const packages = {
  'packages/bare/package.json': {name: 'bare'},
  'packages/json/jest.config.json': {rootDir: 'src', displayName: 'json'},
  'packages/json/src/a.test.js': '',
  'packages/async/jest.config.js': "module.exports = async () => ({setupFiles: ['./setup.js']});",
  'packages/async/setup.js': '',
  'packages/module/jest.config.mjs': "export default {preset: '../../base.js'};",
  'base.js': "module.exports = {testEnvironmentOptions: {url: 'from the preset'}};",
  'wrap.js': `exports.withAbort = process.env.STOCK ? config => config : require('jest-abort/config').withAbort;`,
};
const commonJs = config => `module.exports = require('./wrap').withAbort(${config}, {crashRetries: 3});`;

async function resolved(root, {args = [], cwd = '.', env}) {
  const from = new Project(root.path(cwd));
  const {stdout, stderr, status} = await from.startJest(['--showConfig', '--seed=1', ...args], {env}).done;
  if (status !== 0) throw new Error(stderr);
  const {configs, globalConfig} = JSON.parse(stdout);
  // Jest hashes the id from where the config was found, and the name's colour from the runner.
  const projects = configs.map(config => ({...config, id: undefined, displayName: config.displayName?.name}));
  return {stderr, projects, globalConfig: {...globalConfig, projects: undefined}};
}

test.each([
  ['an object', {'jest.config.js': commonJs("{testEnvironmentOptions: {url: 'own'}, bail: 2}")}],
  ['a function', {'jest.config.js': commonJs("() => ({preset: './base.js'})")}],
  [
    'an async function with a glob, run from a subfolder',
    {'jest.config.js': commonJs("async () => ({projects: ['<rootDir>/packages/*']})"), 'docs/a.md': ''},
    {cwd: 'docs'},
  ],
  ['one project as a path', {'jest.config.js': commonJs("{projects: ['packages/async'], bail: 2}")}],
  [
    'a config that lists itself',
    {'jest.config.js': commonJs("{displayName: 'root', projects: ['<rootDir>', '<rootDir>/packages/json']}")},
  ],
  [
    'an ES module in another folder, with projects of both kinds',
    {
      'config/jest.mjs': `import {withAbort} from '../wrap.js';
        export default withAbort({
          rootDir: '..',
          projects: ['<rootDir>/packages/{json,module}', {rootDir: '<rootDir>/../packages/bare', preset: '../../base.js'}],
        }, {crashRetries: 3});`,
    },
    {args: ['--config=config/jest.mjs']},
  ],
])('%s gains the runner and the options, and nothing else changes', async (_, files, how = {}) => {
  const root = project({...packages, ...files, 'package.json': {private: true}});
  const stock = await resolved(root, {...how, env: {STOCK: '1'}});
  const ours = await resolved(root, how);

  expect(ours).toEqual({
    ...stock,
    projects: stock.projects.map(config => ({
      ...config,
      runner: installed('jest-abort/packages/runner/dist/index.js'),
      testEnvironmentOptions: {...config.testEnvironmentOptions, abort: {crashRetries: 3}},
    })),
  });
});

test('a project with a runner of its own keeps it, and is named in a warning', async () => {
  const root = project({
    ...packages,
    'jest.config.js': commonJs("{projects: ['<rootDir>/lint', '<rootDir>/packages/bare']}"),
    'lint/jest.config.js': "module.exports = {displayName: 'lint', runner: './runner.js'};",
    'lint/runner.js': '',
  });
  const {projects, stderr} = await resolved(root, {});

  expect(projects[0].runner).toBe(root.path('lint/runner.js'));
  expect(stderr).toMatch(/^jest-abort: project lint is not protected[^\n]*\n$/);
});

test('spreading the result into another config names the projects that are left unprotected', async () => {
  const root = project({
    ...packages,
    'jest.config.js': `module.exports = {
      ...require('jest-abort/config').withAbort({projects: ['<rootDir>/packages/bare', '<rootDir>/packages/json']}),
    };`,
  });
  const {projects, stderr} = await resolved(root, {});

  expect(projects).toHaveLength(2);
  expect(stderr).toMatch(/not protected.*packages\/bare.*packages\/json/);
});
