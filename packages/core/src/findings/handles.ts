// Something that is open or pending, and who made it. Several kinds of finding hold these.
import {clip, oneLine, seconds} from '../text/plain';
import {type Fields, fieldsOf} from './kind';

export const makerFields = fieldsOf(z => ({
  test: z.string().nullable(),
  /** What was running, if no test was. */
  during: z.enum(['import', 'beforeAll', 'afterAll']).optional(),
  /** The user's line, as `path:line`. */
  place: z.string().optional(),
  package: z.string().optional(),
}));

export const handleFields = fieldsOf(z => ({
  ...makerFields(z),
  type: z.enum([
    'socket',
    'server',
    'timer',
    'interval',
    'child',
    'watcher',
    'thread',
    'log',
    'other',
    'require',
    'immediate',
    'nextTick',
    'microtask',
  ]),
  /** An address, a command, a path, or Node's name for it. */
  detail: z.string().optional(),
  ms: z.number().optional(),
  /** How many are just like it. */
  count: z.number(),
  /** For a late log or require: the line at which the work that made it began. */
  startedAt: z.string().optional(),
  /** For a socket that another test took over, as from a pool. `openedIn` is the maker's file, if that is another. */
  usedBy: z.object({...makerFields(z), openedIn: z.string().optional()}).optional(),
}));

export type Maker = Fields<typeof makerFields>;
export type Handle = Fields<typeof handleFields>;

const NOUNS: Record<Handle['type'], [one: string, many: string, verb: string]> = {
  socket: ['a socket', 'sockets', 'opened'],
  server: ['a server', 'servers', 'opened'],
  timer: ['timer', 'timers', 'set'],
  interval: ['interval', 'intervals', 'set'],
  immediate: ['an immediate', 'immediates', 'set'],
  nextTick: ['a nextTick callback', 'nextTick callbacks', 'queued'],
  microtask: ['a microtask', 'microtasks', 'queued'],
  child: ['a child process', 'child processes', 'started'],
  watcher: ['a watcher', 'watchers', 'started'],
  thread: ['a worker thread', 'worker threads', 'started'],
  log: ['a log after its tests were done', 'logs after its tests were done', 'made'],
  require: ['a require after the file had ended', 'requires after the file had ended', 'made'],
  other: ['a handle', 'handles', 'opened'],
};

/** Such as `a socket to 127.0.0.1:6379, opened by ioredis, on import`. */
export function describeHandle(handle: Handle): string {
  const {type, detail, ms, count, usedBy} = handle;
  const [one, many, verb] = NOUNS[type];
  const delay = ms === undefined ? '' : `${seconds(ms)} `;
  const noun =
    count > 1
      ? `${count} ${delay && `× ${delay}`}${many}`
      : delay
        ? `${/^(?:8|1[18]\b)/.test(delay) ? 'an' : 'a'} ${delay}${one}`
        : one;
  const maker = type === 'log' || type === 'require' ? describeLateWork(handle) : describeMaker(handle);
  const parts = [
    detail ? `${noun} ${clip(detail, 200)}` : noun,
    usedBy && `last used${describeMaker({...usedBy, package: undefined})}`,
    (maker || usedBy?.openedIn) && `${verb}${maker}${usedBy?.openedIn ? ` in ${usedBy.openedIn}` : ''}`,
  ];
  return oneLine(parts.filter(Boolean).join(', '));
}

const byWhom = (maker: Maker): string =>
  `${maker.package ? ` by ${maker.package}` : ''}${maker.place ? ` at ${maker.place}` : ''}`;

export const describeMaker = (maker: Maker): string =>
  byWhom(maker) + whenOf(maker, byWhom(maker) && maker.test === null ? ', ' : ' ');

function describeLateWork(maker: Maker & Pick<Handle, 'startedAt'>): string {
  const {startedAt} = maker;
  return (
    byWhom(maker) +
    (startedAt
      ? ` in work started at ${startedAt}${whenOf(maker, ', ')}`
      : whenOf(maker, ' in work started '))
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
