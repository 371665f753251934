// Relies on the private fields of Node's IPC channel.
// Makes this process look like Jest's own, where stock Jest would have run the tests there.
import tty from 'node:tty';
import {applyChanges, type MainProcessInfo} from '#core/protocol';

/** What Node adds to a forked process. */
const CHANNEL = ['send', 'connected', 'disconnect', 'channel'];
const CHANNEL_PRIVATE = ['_send', '_disconnect', '_channel', '_handleQueue', '_pendingMessage'];

/** Call before Jest loads: it reads the flags and the terminal once, to choose colours. */
export function imitateMainProcess({argv, title, variables, terminals}: MainProcessInfo): void {
  applyChanges(variables, process.env);
  process.argv = argv;
  if (title !== undefined) process.title = title;
  if (!terminals.some(Boolean)) return;
  // The streams stay pipes, through which the runner reads a dying process's last output.
  [process.stdout, process.stderr].forEach((stream, index) => {
    const size = terminals[index];
    if (size) Object.assign(Object.setPrototypeOf(stream, tty.WriteStream.prototype) as object, size);
  });
  tty.isatty = new Proxy(tty.isatty, {
    apply: (isatty, _, [fd]: [number]) => Boolean(terminals[fd - 1]) || isatty(fd),
  });
}

/** Removes the IPC channel, because Jest's own process has none. */
export function closeChannel(): void {
  if (!process.connected) return;
  process.removeAllListeners('message');
  process.disconnect?.();
  for (const name of [...CHANNEL, ...CHANNEL_PRIVATE]) Reflect.deleteProperty(process, name);
}
