import type {ChildProcess} from 'node:child_process';
import {constants} from 'node:os';
import spawn from 'cross-spawn';
import type {Death} from '#core/causes';
import {signalProcess} from '#core/system';
import {messageOf, UserError} from '#core/text';
import type {CommandProcesses} from './command-processes';

const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The supervised command, which may be started several times. */
export class Child {
  interruptedBy: NodeJS.Signals | undefined;
  #process: ChildProcess | undefined;

  constructor(
    private readonly command: readonly string[],
    private readonly env: NodeJS.ProcessEnv,
    private readonly processes: CommandProcesses,
  ) {
    for (const signal of FORWARDED) process.on(signal, this.#forward);
  }

  run(): Promise<Death> {
    if (this.interruptedBy) return Promise.resolve({signal: this.interruptedBy, exitCode: null});
    const [program = '', ...args] = this.command;
    const options = {stdio: 'inherit', env: {...process.env, ...this.env}} as const;
    // On Windows npm and jest are batch files, which only a shell starts, with its own rules for quoting.
    const child = spawn(program, args, options);
    this.#process = child;
    return new Promise((resolve, reject) => {
      child.on('error', error => {
        const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
        reject(new UserError(`cannot start ${program}: ${missing ? 'it was not found' : messageOf(error)}.`));
      });
      child.on('exit', (exitCode, signal) => resolve({exitCode, signal}));
    });
  }

  close(): void {
    for (const signal of FORWARDED) process.off(signal, this.#forward);
  }

  readonly #forward = (signal: NodeJS.Signals): void => {
    this.interruptedBy ??= signal;
    // The shell that npm starts forwards no signal, so Jest has to be signalled directly.
    const below = this.processes.inForeground().filter(pid => pid !== this.#process?.pid);
    this.#process?.kill(signal);
    for (const pid of below) signalProcess(pid, signal);
  };
}

/** A shell between us and Jest turns a signal into the exit code 128 + n. */
export function throughShell(death: Death): Death {
  const signal = Object.entries(constants.signals).find(([, number]) => 128 + number === death.exitCode)?.[0];
  return signal && process.platform !== 'win32' ? {signal, exitCode: null} : death;
}

export const howEnded = ({signal, exitCode}: Death): string =>
  signal ? `killed by ${signal}` : `exit code ${exitCode}`;
