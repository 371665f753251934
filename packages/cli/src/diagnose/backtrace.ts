import {spawnSync} from 'node:child_process';
import {basename} from 'node:path';
import type {Experiment} from '#core/formats';
import {lastLines, notice} from '#core/text';
import type {Experimenter} from './experimenter';

export interface NativeTrace {
  debugger: string | null;
  frames: string[];
  /** The innermost binary on the stack, preferring an addon to Node, and Node to the C or C++ runtime. */
  library: string | null;
  /** Why there are no frames. */
  problem?: string;
}

interface Debugger {
  command: string[];
  frame: RegExp;
  /** Matches once for each frame, and captures the file that its code is in. */
  library: RegExp;
}

const FRAMES = 20;
const each = (flag: string, ...commands: string[]): string[] => commands.flatMap(command => [flag, command]);

const DEBUGGERS: Record<string, Debugger> = {
  gdb: {
    command: [
      ...['-batch', '-nx'],
      ...each('-iex', 'set debuginfod enabled off', 'set width 0'),
      ...each('-ex', 'handle SIGPIPE SIGUSR1 SIGUSR2 nostop noprint pass', 'run', `backtrace ${FRAMES}`),
      ...each('-ex', `frame apply ${FRAMES} -q -s info symbol $pc`),
      '--args',
    ],
    frame: /^#\d+ .*$/gm,
    library: / in section \S+(?: of (.*))?$|^No symbol matches/gm,
  },
  lldb: {
    command: [
      '--batch',
      '--no-lldbinit',
      ...each('-o', 'run'),
      ...each('-k', `bt ${FRAMES}`, 'kill', 'quit'),
      '--',
    ],
    frame: /(?<=\(lldb\) bt[^]*)frame #\d+: .*$/gm,
    library: /(?<=\(lldb\) bt[^]*)frame #\d+: \S+ ([^`\n]+)`/g,
  },
};
const RUNTIME = /(?:^|\/)(?:lib(?:c|m|pthread|stdc\+\+|c\+\+(?:abi)?|gcc_s|system_\w+)[.-]|ld-)[^/]*$/;
/** Debian, conda-forge and Homebrew build Node from shared libraries. */
const NODE_PART = /(?:^|\/)lib(?:node|uv|v8\w*)[.-][^/]*$/;

/** Runs a reproduction once more, under the first debugger that is installed. */
export async function nativeBacktrace(
  experimenter: Experimenter,
  experiment: Experiment,
): Promise<NativeTrace> {
  const installed = Object.entries(DEBUGGERS).find(([name]) => spawnSync(name, ['--version']).status === 0);
  if (!installed)
    return {debugger: null, frames: [], library: null, problem: 'neither gdb nor lldb is installed'};
  const [name, {command, frame, library}] = installed;
  notice(`  once more under ${name}`);
  const {output} = await experimenter.start(experiment, {under: [name, ...command]});
  const frames = output.match(frame) ?? [];
  if (frames.length === 0) {
    const problem = `${name} caught no crash. Its last words: ${lastLines(output, Infinity).slice(-3).join(' ')}`;
    return {debugger: name, frames, library: null, problem};
  }
  const bySymbol = [...output.matchAll(library)].map(([line, file]) =>
    line.startsWith('No symbol') ? undefined : (file ?? process.execPath),
  );
  // A released addon has no symbols, and then gdb names its file in the frame itself.
  const files = frames.flatMap((line, index) => /\) from (.+)$/.exec(line)?.[1] ?? bySymbol[index] ?? []);
  // An addon's fault often shows inside a call back into Node, or at no address at all.
  const isNode = (file: string): boolean =>
    NODE_PART.test(file) || basename(file) === basename(process.execPath);
  const own = files.find(file => !RUNTIME.test(file) && !isNode(file));
  return {
    debugger: name,
    frames,
    library: own ?? files.find(file => !RUNTIME.test(file)) ?? files[0] ?? null,
  };
}
