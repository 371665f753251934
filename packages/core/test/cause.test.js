const {explainDeath} = require('../src/causes/explain-death');

const killed = signal => ({signal, exitCode: null});
const exited = exitCode => ({signal: null, exitCode});
const HEAP = 'FATAL ERROR: Reached heap limit Allocation failed - JavaScript heap out of memory\n';

test.each([
  ['SIGSEGV', /SIGSEGV, a segmentation fault/],
  ['SIGABRT', /SIGABRT, an abort/],
  ['SIGBUS', /SIGBUS, a bus error/],
  ['SIGKILL', /SIGKILL.*out-of-memory killer/],
  ['SIGUSR2', /killed by SIGUSR2$/],
])('%s is named and explained', (signal, reason) => {
  expect(explainDeath(killed(signal), undefined, '')).toEqual({
    code: 'signal',
    cause: {kind: 'signal', signal, exitCode: null},
    reason: expect.stringMatching(reason),
  });
});

describe.each([
  ['unsigned', status => status],
  ['signed', status => status | 0],
])('a Windows status, %s', (_, convert) => {
  test.each([
    [0xc0000005, /0xC0000005, an access violation/],
    [0xc00000fd, /0xC00000FD, a native stack overflow/],
    [0xc0000409, /0xC0000409, a fail-fast exit/],
    [0x80000003, /0x80000003, a breakpoint/],
    [0xc0001234, /0xC0001234$/],
  ])('%i is a crash', (status, reason) => {
    expect(explainDeath(exited(convert(status)), undefined, '')).toEqual({
      code: 'signal',
      cause: {kind: 'signal', signal: null, exitCode: convert(status)},
      reason: expect.stringMatching(reason),
    });
  });

  test('of -1 is an ordinary exit', () => {
    expect(explainDeath(exited(convert(0xffffffff)), undefined, '').cause.kind).toBe('exit');
  });
});

describe("V8's out-of-memory report", () => {
  test.each([killed('SIGABRT'), killed('SIGTRAP'), exited(134), exited(0x80000003)])('explains %j', death => {
    expect(explainDeath(death, undefined, `output\n${HEAP}`).cause).toEqual({kind: 'oom', ...death});
  });

  test('is not believed when the process ended some other way, or when it is only quoted', () => {
    expect(explainDeath(killed('SIGKILL'), undefined, HEAP).cause.kind).toBe('signal');
    expect(explainDeath(exited(1), undefined, HEAP).cause.kind).toBe('exit');
    expect(explainDeath(killed('SIGABRT'), undefined, `expected ${HEAP}`).cause.kind).toBe('signal');
  });
});

test.each([0, 3, 134])('process.exit(%i) comes with its call site', code => {
  expect(explainDeath(exited(code), {kind: 'exit', code, stack: 'at a.js:1:1'}, HEAP)).toEqual({
    code: 'exit-call',
    cause: {kind: 'exit', signal: null, exitCode: code},
    reason: expect.stringContaining(`process.exit(${code}) was called`),
    stack: 'at a.js:1:1',
  });
});

test.each([0, 7])('a native exit with code %i is told apart from process.exit', code => {
  const {cause, reason} = explainDeath(exited(code), undefined, '');
  expect(cause).toEqual({kind: 'exit', signal: null, exitCode: code});
  expect(reason).toContain(`code ${code} without calling process.exit`);
});

test.each([
  ['error', /uncaught error.*: Error: boom$/],
  ['rejection', /unhandled promise rejection.*: Error: boom$/],
])('a fatal %s is shown', (kind, reason) => {
  const stack = 'Error: boom\n    at a.js:1:1';
  expect(explainDeath(exited(1), {kind, code: 1, stack}, '')).toMatchObject({
    reason: expect.stringMatching(reason),
    stack,
  });
});

test('a hang is not put down to the signal that ended it', () => {
  const death = {...killed('SIGKILL'), hang: {stuckMs: 2500, stack: 'at spin'}};
  expect(explainDeath(death, undefined, '')).toMatchObject({
    cause: {kind: 'hang'},
    reason: expect.stringContaining('no progress for 2.5 s'),
    stack: 'at spin',
  });
});

test('a death that nobody saw is unknown, unless the process wrote down why', () => {
  expect(explainDeath(exited(null), undefined, '').cause.kind).toBe('unknown');
  expect(explainDeath({...exited(null), cutOffBy: 'SIGINT'}, undefined, '').reason).toContain(
    'cut off by SIGINT',
  );
  expect(explainDeath(exited(null), {kind: 'exit', code: 2, stack: ''}, '').cause.exitCode).toBe(2);
});

test("a child's heap report is known by its pid, also where V8 has cut its lines", () => {
  const stderr = `current mu[7:0x55ad4d9b0000]      205 ms: Mark-Compact\n${HEAP}`;
  const kindFor = pid => explainDeath({signal: 'SIGABRT', exitCode: null, pid}, undefined, stderr).cause.kind;

  expect([kindFor(7), kindFor(8)]).toEqual(['oom', 'signal']);
});
