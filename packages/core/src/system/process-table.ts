// The system's list of processes. Empty on Windows, where Node's children end with their parent.
import {spawnSync} from 'node:child_process';
import {readdirSync} from 'node:fs';
import {attempt} from './attempt';
import {disk} from './disk';

export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** A detached process is in another session than its parent. On macOS, where ps shows none, this is the group. */
  session: number;
  /** With the pid, which the system reuses, this identifies a process. */
  started: string;
  /** Whether it was started with this `NAME=value`. */
  has(variable: string): boolean;
  command(): string;
}

/** For /proc and /sys, whose files come and go, and which only Linux has. */
export const readSystemFile = (path: string): string | undefined =>
  process.platform === 'linux' ? attempt(() => disk.read(path)) : undefined;

/** Running processes: all of them, or at least those asked for. */
export function listProcesses(pids?: readonly number[]): ProcessEntry[] {
  if (process.platform === 'darwin') return fromPs();
  if (process.platform !== 'linux') return [];
  const all = (): number[] => attempt(() => readdirSync('/proc').map(Number).filter(Number.isInteger)) ?? [];
  return [...new Set(pids ?? all())].flatMap(pid => fromProc(pid) ?? []);
}

/** Known only on Linux, where asking is cheap. */
export const startTime = (pid: number): string | undefined =>
  process.platform === 'linux' ? fromProc(pid)?.started : undefined;

function fromProc(pid: number): ProcessEntry | undefined {
  const read = (name: string): string | undefined => readSystemFile(`/proc/${pid}/${name}`);
  const [state, parent, group, session, ...rest] = read('stat')?.split(') ').at(-1)?.split(' ') ?? [];
  // In a container, often nobody reaps a process whose parent has died.
  if (!state || 'ZX'.includes(state)) return undefined;
  return {
    pid,
    parent: Number(parent),
    group: Number(group),
    session: Number(session),
    started: rest[15] ?? '',
    has: variable => read('environ')?.split('\0').includes(variable) ?? false,
    command: () => read('cmdline')?.replaceAll('\0', ' ').trim() ?? '',
  };
}

function fromPs(): ProcessEntry[] {
  const {stdout} = spawnSync('ps', ['-AEww', '-o', 'pid=,ppid=,pgid=,lstart=,command='], {
    maxBuffer: 2 ** 28,
  });
  return String(stdout ?? '')
    .split('\n')
    .flatMap(line => {
      const [, pid, parent, group, started] = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+((?:\S+\s+){5})/.exec(line) ?? [];
      if (!started) return [];
      const has = (variable: string): boolean => `${line} `.includes(` ${variable} `);
      return {
        pid: Number(pid),
        parent: Number(parent),
        group: Number(group),
        session: Number(group),
        started,
        has,
        // The listing above has the environment after the command.
        command: () => String(spawnSync('ps', ['-o', 'command=', '-p', String(pid)]).stdout ?? '').trim(),
      };
    });
}

/** False for a zombie. With `started`, also false once the pid has been given to another process. */
export function isAlive(pid: number, started?: string): boolean {
  try {
    if (pid <= 0 || !process.kill(pid, 0)) return false;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return false;
  }
  if (readSystemFile(`/proc/${pid}/stat`) === undefined) return true;
  const now = startTime(pid);
  return now !== undefined && now === (started ?? now);
}

/** In bytes. Known only on Linux. */
export function residentMemory(pid: number): number | undefined {
  const kilobytes = /^VmRSS:\s+(\d+)/m.exec(readSystemFile(`/proc/${pid}/status`) ?? '')?.[1];
  return kilobytes ? Number(kilobytes) * 1024 : undefined;
}
