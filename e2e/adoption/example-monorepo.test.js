const {readFileSync} = require('node:fs');
const {join} = require('node:path');
const {project} = require('../support/project');

const example = join(__dirname, '../../examples/monorepo');

test('examples/monorepo does what its README says', async () => {
  // Run where it lies, as from a fresh clone, but write nothing into the checkout.
  const scratch = project({});
  const env = {JEST_ABORT_DIR: 'state', JEST_ABORT_CRASH_LOG: 'crashes.jsonl'};
  const run = await scratch.jest(['--config', join(example, 'jest.config.js')], {env});

  expect(run.verdicts).toEqual([
    'passed: shrinks an image',
    'failed: rejects an empty image',
    'passed: enlarges an image',
    'failed: rejects an unknown currency',
    'passed: converts to francs',
  ]);
  expect(run.stderr).toContain(/^Tests: .*/m.exec(readFileSync(join(example, 'README.md'), 'utf8'))[0]);
  expect(
    scratch
      .crashes('crashes.jsonl')
      .map(({project, cause}) => `${project}: ${cause.kind}`)
      .sort(),
  ).toEqual(['images: signal', 'images: signal', 'prices: exit']);
});
