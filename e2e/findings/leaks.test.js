const {project} = require('../support/project');

const suite = (count, text) =>
  Object.fromEntries(Array.from({length: count}, (_, n) => [`f${n + 10}.test.js`, text]));
const APM = {
  'apm.js': `const http = require('http'), {request} = http, spans = Array.from({length: 24}, () => new Array(131072).fill(0.5));
http.request = (...args) => request(spans.length && args);`,
  ...suite(14, "require('./apm'); test('passes', () => {});"),
};
const SMALL = {execArgv: ['--max-old-space-size=256']};
const config = {transform: {}};

describe('files that each wrap a function of Node', () => {
  let made, result;
  beforeAll(async () => {
    made = project(APM, {config, abort: SMALL});
    result = await made.jest(['-i']);
  });

  test('get one notice of what they share', () => {
    expect(result.status).toBe(0);
    expect(result.stderr.match(/^jest-abort: /gm)).toHaveLength(1);
    expect(result.stderr).toMatch(
      /Each file keeps about 2\d MB\. Each left http\.request replaced, by apm\.js:2\./,
    );
  });

  test('diagnose prints the references that keep a finished file alive', async () => {
    const {stdout} = await made.cli(['diagnose']);

    expect(stdout).toMatch(
      /keeps about \d+ MB\n +After its end, it is kept alive by:\n[^]*request → .*\(apm\.js:2\)[^]*the sandbox/,
    );
  });
});

test('diagnose does not die of the heap limit in NODE_OPTIONS', async () => {
  const env = {NODE_OPTIONS: '--max-old-space-size=160'};
  const made = project(APM, {config});
  await made.jest(['-i'], {env});

  expect((await made.cli(['diagnose'], {env})).stdout).toMatch(/kept alive by:\n[^]*apm\.js:2/);
});

test('garbage is no leak', async () => {
  const drops = "test('passes', () => void Array.from({length: 600_000}, (_, n) => ({n})));";
  const result = await project(suite(14, drops), {
    config,
    abort: {memoryLimit: '250MB', findings: {memory: 'fail'}},
  }).jest(['-w2']);

  expect(result.stderr).not.toMatch(/keeps about|kept the most/);
  expect(result.status).toBe(0);
});

test('the notice stays under workerIdleMemoryLimit', async () => {
  const result = await project(APM, {config: {...config, workerIdleMemoryLimit: '150MB'}}).jest(['-w1']);

  expect(result.stderr).toMatch(
    /leaking memory.* at workerIdleMemoryLimit\.\n.*Each left http\.request replaced/,
  );
  expect(result.status).toBe(0);
});

test.each([
  ['fail', 1, true],
  ['off', 0, false],
])("memory: '%s' gives status %d, and no test dies", async (memory, status, isSaid) => {
  const result = await project(APM, {config, abort: {...SMALL, findings: {memory}}}).jest(['-i']);

  expect(new Set(result.verdicts)).toEqual(
    new Set(['passed: passes', ...(status ? ['failed: (memory)'] : [])]),
  );
  expect(result.stderr.includes('leaking memory')).toBe(isSaid);
  expect(result.status).toBe(status);
});

test('files that each keep 60 MB of Buffers stay within memoryLimit', async () => {
  const keeps = `test('passes', () => {
  (require('os').kept ??= []).push(Buffer.alloc(60e6, 1));
  expect(require('os').kept.length).toBeLessThan(7);
});`;
  const result = await project(suite(14, keeps), {config, abort: {memoryLimit: '600MB'}}).jest(['-w2']);

  expect(result.verdicts).toEqual(Array(14).fill('passed: passes'));
  expect(result.stderr.match(/came near the memoryLimit of 600 MB, so a worker was replaced/g)).toHaveLength(
    1,
  );
});

test('under a memoryLimit that no worker fits, one slot goes on', async () => {
  const result = await project(suite(5, "test('passes', () => {});"), {
    config,
    abort: {memoryLimit: '20MB'},
  }).jest(['-w3']);

  expect(result.verdicts).toEqual(Array(5).fill('passed: passes'));
  expect(result.stderr).toContain('2 slots were left idle');
});
