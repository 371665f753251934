const {project, SEGFAULT} = require('../support/project');

const files = {
  'three.test.js': `test('first', () => { console.log('from first'); });
test('middle', () => { console.log('last words'); ${SEGFAULT} });
test('last', () => {});`,
};

test.each([[[]], [['--runInBand']], [['--maxWorkers=2']]])(
  'one line of config names the test that crashed and keeps the others, with %j',
  async args => {
    const run = await project(files).jest(args);

    expect(run.verdicts).toEqual(['passed: first', 'failed: middle', 'passed: last']);
    expect(run.status).toBe(1);
    expect(run.message('middle')).toMatch(/killed by SIGSEGV/);
    expect(run.stderr).toMatch(/● middle\n\n +The worker was killed by SIGSEGV/);
    expect(run.stderr).toMatch(/\| (?:console|stderr): +last words/);
    expect(run.stderr).toContain('Tests:       1 failed, 2 passed, 3 total');
    expect(run.output).toContain('from first');
  },
);
