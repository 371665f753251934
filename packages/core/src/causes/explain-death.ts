import type {Cause, CauseCode, RecordOf} from '../formats/schemas';
import {clip, duration} from '../text/plain';

/** How a process ended, as seen from outside. `signal` and `exitCode` are both null if nobody saw it end. */
export interface Death {
  signal: string | null;
  exitCode: number | null;
  pid?: number;
  /** Set when the watchdog ended it. */
  hang?: {stuckMs: number; stack?: string};
  /** What ended the whole run, if the process died with it. */
  cutOffBy?: string;
  /** It was sending itself a signal. */
  isOwnSignal?: boolean;
}

export interface Explanation {
  cause: Cause;
  code: CauseCode;
  reason: string;
  stack?: string;
}

const KINDS: Record<CauseCode, Cause['kind']> = {
  signal: 'signal',
  oom: 'oom',
  hang: 'hang',
  'exit-call': 'exit',
  'native-exit': 'exit',
  'uncaught-error': 'exit',
  'unhandled-rejection': 'exit',
  'cut-off': 'unknown',
  unknown: 'unknown',
};

const SIGNALS: Record<string, string> = {
  SIGSEGV: 'a segmentation fault: native code used memory it does not own',
  SIGABRT: 'an abort: abort() was called, as after a failed native assertion',
  SIGBUS: 'a bus error: native code used unmapped or misaligned memory',
  SIGILL: 'an illegal processor instruction',
  SIGFPE: 'an arithmetic fault in native code, such as a division by zero',
  SIGTRAP: 'a trap, as after a failed check inside V8 or other native code',
  SIGKILL:
    "a forced kill. The system's out-of-memory killer is a common sender: check dmesg or the container's memory limit",
  SIGTERM: 'a request to terminate',
  SIGINT: 'an interrupt',
  SIGHUP: 'a hang-up',
  SIGXCPU: 'its limit on processor time was reached',
};

const WINDOWS_STATUSES: Record<number, string> = {
  0x80000003: 'a breakpoint, as after a failed check inside V8 or other native code',
  0xc0000005: 'an access violation: native code used memory it does not own',
  0xc0000017: 'the system had no memory left',
  0xc000001d: 'an illegal processor instruction',
  0xc0000094: 'an integer division by zero in native code',
  0xc00000fd: 'a native stack overflow',
  0xc0000135: 'a DLL was not found',
  0xc000013a: 'an interrupt (Ctrl+C)',
  0xc0000374: 'a corrupted heap',
  0xc0000409: 'a fail-fast exit: abort() was called or a stack buffer overran',
};

const HEAP_EXHAUSTED =
  /^FATAL ERROR: .*out of memory|^#\s*Fatal (?:JavaScript|process) (?:out of memory|OOM)/im;

/** The one place that explains why a process ended. `fatal` is the record that it wrote as it exited. */
export function explainDeath(
  death: Death,
  fatal: RecordOf<'fatal'> | undefined,
  stderr: string,
): Explanation {
  const {signal, exitCode, hang} = death;
  const explained = (code: CauseCode, reason: string, stack?: string): Explanation => ({
    code,
    cause: {kind: KINDS[code], signal, exitCode: exitCode ?? (signal ? null : (fatal?.code ?? null))},
    reason,
    stack,
  });

  if (hang)
    return explained(
      'hang',
      `The worker hung: it made no progress for ${duration(hang.stuckMs)} and was killed`,
      hang.stack,
    );
  if (signal && death.isOwnSignal)
    return explained('signal', `The worker was killed by ${signal}, which it sent to itself`);
  // Windows has no signals: V8's abort is exit code 134 or a status code there.
  const aborted = signal ? signal !== 'SIGKILL' : exitCode === 134 || (exitCode ?? 0) >>> 31 === 1;
  if (aborted && !fatal && isOwnHeapReport(stderr, death)) {
    return explained('oom', 'The worker ran out of memory: the JavaScript heap reached its limit');
  }
  if (signal) {
    const meaning = SIGNALS[signal];
    return explained('signal', `The worker was killed by ${signal}${meaning ? `, ${meaning}` : ''}`);
  }
  if (fatal?.kind === 'exit')
    return explained('exit-call', `The worker exited: process.exit(${fatal.code}) was called`, fatal.stack);
  if (fatal) {
    const what = fatal.kind === 'error' ? 'An uncaught error' : 'An unhandled promise rejection';
    return explained(
      fatal.kind === 'error' ? 'uncaught-error' : 'unhandled-rejection',
      `${what} took the worker down: ${clip(fatal.stack.split('\n', 1)[0] ?? '', 300)}`,
      fatal.stack,
    );
  }
  if (exitCode === null) {
    return death.cutOffBy
      ? explained('cut-off', `The run was cut off by ${death.cutOffBy}`)
      : explained('unknown', 'The process ended without leaving a cause');
  }
  if (exitCode === 134 && process.platform === 'win32')
    return explained('signal', `The worker exited with code 134, which on Windows is ${SIGNALS.SIGABRT}`);
  const status = exitCode >>> 0;
  if (status >= 0x80000000 && status < 0xd0000000) {
    const meaning = WINDOWS_STATUSES[status];
    return explained(
      'signal',
      `The worker crashed with Windows status 0x${status.toString(16).toUpperCase()}${meaning ? `, ${meaning}` : ''}`,
    );
  }
  return explained(
    'native-exit',
    `The worker exited with code ${exitCode} without calling process.exit, as when native code calls exit() or _exit()`,
  );
}

/** A child that shares stderr prints the same report. V8's GC lines above it, if any, give the pid. */
function isOwnHeapReport(stderr: string, {pid, signal}: Death): boolean {
  if (!HEAP_EXHAUSTED.test(stderr)) return false;
  const pids = heapReportPids(stderr);
  if (pid !== undefined && pids.length > 0) return pids.includes(pid);
  return signal === null || /^SIG(?:ABRT|TRAP|ILL)$/.test(signal);
}

/** V8 keeps those lines in a ring buffer, so one can start in the middle of another. */
export const heapReportPids = (stderr: string): number[] =>
  [...stderr.matchAll(/\[(\d+):(?:0x)?[\dA-Fa-f]+\] +\d+ ms: /gm)].map(([, pid]) => Number(pid));
