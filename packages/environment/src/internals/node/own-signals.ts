// Relies on process.kill calling the real process's `_kill`, from every sandbox.
import {intercept} from '#core/system';

type Kill = (pid: number, signal: number) => unknown;

/** Wraps each signal that this process sends to itself. */
export function aroundOwnSignals(around: (send: () => unknown) => unknown): void {
  const owner = process as {_kill?: Kill};
  if (!owner._kill) return;
  owner._kill = intercept(owner._kill, (kill: Kill, self, [pid, signal]: Parameters<Kill>) => {
    const send = (): unknown => kill.call(self, pid, signal);
    return Number(pid) === process.pid && signal !== 0 ? around(send) : send();
  });
}
