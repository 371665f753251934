// Which of Node's own flags a process of ours takes from Jest's.

const SCRIPT =
  /^(?:-e|-p|-pe|--eval|--print|--input-type|--inspect-port|--debug-port|--inspect-publish-uid)$/;
const ONLY_FOR_THIS_PROCESS = /^(?:--(?:eval|print|input-type)=|--(?:debug|inspect)|-i$|--interactive$)/;

export const opensInspector = (flags: readonly string[]): boolean =>
  flags.some(flag => flag.startsWith('--inspect'));

/** Without a debugger's port, which is taken, and without a script, which would run in place of ours. */
export function inheritedFlags(flags: readonly string[] = process.execArgv): string[] {
  const taken: string[] = [];
  for (let index = 0; index < flags.length; index++) {
    const flag = flags[index] as string;
    // `-p -e script` has one script for both.
    if (SCRIPT.test(flag)) index += SCRIPT.test(flags[index + 1] ?? '') ? 0 : 1;
    else if (!ONLY_FOR_THIS_PROCESS.test(flag)) taken.push(flag);
  }
  return taken;
}
