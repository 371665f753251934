const POLICY = {
  resume: 'auto',
  crashRetries: 1,
  reloads: 1,
  flakyCrashes: 'fail',
  maxCrashesPerFile: 10,
  coverage: false,
};

const marker = fields => ({
  version: 1,
  status: 'running',
  runId: 'run-1',
  file: 'a.test.js',
  project: '',
  test: null,
  titlePath: [],
  phase: 'test',
  startedAt: '2024-01-01T00:00:00.000Z',
  pid: 100,
  workerId: 1,
  gpuId: null,
  job: 'job-1',
  running: [],
  step: 0,
  timeout: 0,
  ...fields,
});

const evidence = fields => ({
  records: [],
  death: {signal: 'SIGSEGV', exitCode: null},
  at: new Date('2024-01-01T00:00:00.250Z'),
  ...fields,
  marker: marker(fields.marker),
});

module.exports = {evidence, marker, POLICY};
