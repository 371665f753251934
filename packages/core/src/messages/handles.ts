// The words for an open handle, and for who made it.
import type {Handle, Maker} from '../formats/finding-schemas';
import {clip, oneLine} from '../text/plain';

const NOUNS: Record<Handle['type'], [one: string, many: string, verb: string]> = {
  socket: ['a socket', 'sockets', 'opened'],
  server: ['a server', 'servers', 'opened'],
  timer: ['timer', 'timers', 'set'],
  interval: ['interval', 'intervals', 'set'],
  child: ['a child process', 'child processes', 'started'],
  watcher: ['a watcher', 'watchers', 'started'],
  thread: ['a worker thread', 'worker threads', 'started'],
  log: ['a log after its tests were done', 'logs after its tests were done', 'made'],
  other: ['a handle', 'handles', 'opened'],
};

/** Such as `a socket to 127.0.0.1:6379, opened by ioredis, on import`. */
export function describeHandle(handle: Handle): string {
  const {type, detail, ms, count, place} = handle;
  const [one, many, verb] = NOUNS[type];
  const delay = ms === undefined ? '' : `${seconds(ms)} `;
  const noun =
    count > 1
      ? `${count} ${delay && `× ${delay}`}${many}`
      : delay
        ? `${/^(?:8|1[18]\b)/.test(delay) ? 'an' : 'a'} ${delay}${one}`
        : one;
  const by = `${handle.package ? ` by ${handle.package}` : ''}${place ? ` at ${place}` : ''}`;
  const when =
    type === 'log'
      ? whenOf(handle, ' in work started ')
      : whenOf(handle, by && handle.test === null ? ', ' : ' ');
  return oneLine(
    `${noun}${detail ? ` ${clip(detail, 200)}` : ''}${by || when ? `, ${verb}${by}${when}` : ''}`,
  );
}

/** Empty if it is not known. */
export function whenOf({test, during}: Maker, lead: string): string {
  if (test !== null) return `${lead}during "${clip(test, 200)}"`;
  if (!during) return '';
  return (
    lead + (during === 'import' ? 'on import' : `in ${during === 'afterAll' ? 'an' : 'a'} ${during} hook`)
  );
}

export const seconds = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(2))} s`;
