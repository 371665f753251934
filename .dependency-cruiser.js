// Imports run one way: each package may import only those listed here.
const MAY_IMPORT = {
  core: [],
  api: ['core'],
  environment: ['core'],
  reporter: ['core'],
  runner: ['core', 'environment'],
  cli: ['core', 'reporter'],
};

// And so they do inside a package: each folder may import only those before it.
const FOLDERS = {
  core: 'text system stacks findings formats protocol internals options verdicts quarantine causes messages run-folder stored-coverage recovery attempts',
  environment: 'internals tracing inputs probes selection waiting recording standalone worker',
  runner:
    'internals config run-state plugins fixtures health scheduling inputs workers results files continuing run',
  reporter: 'runs summary html formats output patching',
  cli: 'choosing check status history report postprocess run diagnose why quarantine slow',
};

function folderRules(name, folders) {
  const src = `^packages/${name}/src/`;
  const among = some => `${src}(?:${some.join('|')})/`;
  return [
    error(`${name}-folder-is-listed`, {}, {path: `${src}[^/]+/`, pathNot: among(folders)}),
    ...folders.map((folder, index) =>
      error(
        `${name}-${folder}-order`,
        {path: among([folder])},
        {path: `${src}[^/]+/`, pathNot: among(folders.slice(0, index + 1))},
      ),
    ),
  ];
}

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
    // An entry point would get a second copy of whatever it imported by path.
    error(
      'entry-by-name',
      {path: '^packages/(?:environment|reporter|runner)/src/(?!surface)[^/]+$'},
      {path: '^packages/', dependencyTypesNot: ['aliased-subpath-import']},
    ),
    ...Object.entries(FOLDERS).flatMap(([name, order]) => folderRules(name, order.split(' '))),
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
