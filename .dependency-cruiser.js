// Imports run one way: each package may import only those listed here.
const MAY_IMPORT = {
  core: [],
  api: ['core'],
  environment: ['core'],
  reporter: ['core'],
  runner: ['core', 'environment'],
  cli: ['core', 'reporter'],
};

const error = (name, from, to) => ({name, severity: 'error', from, to});

module.exports = {
  forbidden: [
    error('no-circle', {}, {circular: true}),
    error('no-build-output', {}, {path: '^packages/[^/]+/dist/'}),
    error('resolvable', {}, {couldNotResolve: true}),
    error('declared', {}, {dependencyTypes: ['npm-no-pkg', 'npm-unknown']}),
    error(
      'other-package-by-name',
      {path: '^packages/([^/]+)/'},
      {path: '^packages/', pathNot: '^packages/$1/', dependencyTypesNot: ['aliased-subpath-import']},
    ),
    ...Object.entries(MAY_IMPORT).map(([name, allowed]) =>
      error(
        `${name}-direction`,
        {path: `^packages/${name}/`},
        {path: `^packages/(?!(?:${[name, ...allowed].join('|')})/)`},
      ),
    ),
  ],
  options: {
    // Type-only imports count too.
    tsPreCompilationDeps: true,
    doNotFollow: {path: 'node_modules'},
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['jest-abort-source', 'types', 'require', 'node', 'default'],
    },
  },
};
