const js = require('@eslint/js');
const {defineConfig} = require('eslint/config');
const globals = require('globals');
const typescript = require('typescript-eslint');

// Imports run one way: each package may import only those listed here.
const MAY_IMPORT = {
  core: [],
  api: ['core'],
  environment: ['core'],
  reporter: ['core'],
  runner: ['core', 'environment'],
  cli: ['core', 'reporter'],
};

const importDirection = Object.entries(MAY_IMPORT).map(([name, allowed]) => ({
  files: [`packages/${name}/src/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: Object.keys(MAY_IMPORT)
          .filter(other => other !== name && !allowed.includes(other))
          .map(other => ({regex: `\\.\\./${other}/`, message: `${name} may not import ${other}.`})),
      },
    ],
  },
}));

module.exports = defineConfig(
  {ignores: ['**/dist/', '**/coverage/']},
  js.configs.recommended,
  {files: ['**/*.js', '**/*.mjs'], languageOptions: {globals: {...globals.node, ...globals.jest}}},
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    // A late require keeps zod and other heavy modules off the start-up path.
    rules: {'@typescript-eslint/no-require-imports': 'off'},
  },
  {
    files: ['packages/*/src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: {parserOptions: {projectService: true}},
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', {allowExpressions: true}],
      // Jest passes errors on as plain objects.
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
    },
  },
  importDirection,
);
