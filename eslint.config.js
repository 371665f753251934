const js = require('@eslint/js');
const {defineConfig} = require('eslint/config');
const globals = require('globals');
const typescript = require('typescript-eslint');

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
  {
    files: ['packages/*/src/**/*.ts'],
    ignores: ['packages/environment/src/internals/circus-tree.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'TSQualifiedName[left.name="Circus"][right.name=/^(TestEntry|DescribeBlock|Hook)$/]',
          message: "Only internals/circus-tree.ts may look inside circus's tree. Use its handles.",
        },
      ],
    },
  },
);
