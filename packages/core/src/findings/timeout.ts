// What is added to "Exceeded timeout of 5000 ms".
import {quoted} from '../stacks/frames';
import {clip, oneLine, seconds} from '../text/plain';
import {describeHandle, type Handle, handleFields} from './handles';
import {type Fields, fieldsOf, isSameTitle, kindOf, nameOfTest} from './kind';

const timeFields = fieldsOf(z => ({
  total: z.number(),
  idle: z.number(),
  cpu: z.number(),
  /** The wait for a processor. Only Linux tells it. */
  starved: z.number().optional(),
}));

const fields = fieldsOf(z => ({
  phase: z.enum(['test', 'beforeEach', 'afterEach', 'beforeAll', 'afterAll']),
  /** Of the test, or of the block whose hook it is. */
  titlePath: z.array(z.string()),
  /** The id of the test or block hook, and that of the test which has to run to get there. */
  key: z.string(),
  testId: z.string(),
  /** How the worker spent that time. */
  ms: z.object(timeFields(z)),
  /** Other tests ran at the same time, so that time may be theirs. */
  isConcurrent: z.boolean().optional(),
  pending: z.array(z.object(handleFields(z))),
  /** Set if fake timers were on. */
  fakeTimers: z.array(z.object(handleFields(z))).optional(),
  /** From the traced run: the `await` lines, innermost first, or the hottest lines. */
  lines: z.array(z.string()).optional(),
  /** The `await` lines of work that it was not seen to wait for. Set only where `lines` are known to be its own. */
  otherLines: z.array(z.string()).optional(),
  tracedTry: z
    .object({
      outcome: z.enum(['timeout', 'passed', 'failed', 'died', 'not-reached']),
      ms: z.number().optional(),
      /** It ran after the tests before it. */
      replay: z.boolean(),
      reason: z.string().optional(),
      /** How it spent its time with no other test beside it. */
      serial: z.object(timeFields(z)).optional(),
    })
    .optional(),
}));

type Timeout = Fields<typeof fields>;
const SHOWN_HANDLES = 5;
/** The share of its time that a test must have waited for a processor to be called starved. */
const STARVED = 0.4;
/** The names that `doNotFake` has for what code expects to run at once. */
const FAKED_AS: Partial<Record<Handle['type'], string>> = {
  nextTick: 'nextTick',
  microtask: 'queueMicrotask',
  immediate: 'setImmediate',
};

export const timeout = kindOf(fields, {
  title: 'timeout',
  levels: ['warn', 'off'],
  subject: ({phase, titlePath}) =>
    `${phase === 'test' ? '' : `the ${phase} hook of `}${nameOfTest(titlePath)} timed out`,
  describe: finding =>
    [
      ...describeWhere(finding),
      ...(finding.pending.length > 0
        ? listOf('Still pending', finding.pending)
        : ['No socket, timer, child process or thread of this file was pending.']),
      ...describeFakeTimers(finding),
      ...describeTry(finding),
    ].join('\n'),
  shown: {
    explains({phase, titlePath: own}, titlePath, message) {
      if (!/Exceeded timeout of \d+/.test(message) || /ms for a hook/.test(message) === (phase === 'test'))
        return false;
      if (phase === 'afterAll') return titlePath.length === 0;
      return (
        isSameTitle(own, phase === 'beforeAll' ? titlePath.slice(0, -1).slice(0, own.length) : titlePath) &&
        titlePath.length > 0
      );
    },
    keyOf: ({key}) => key,
    isOnePerFailure: true,
    isShared: ({phase}) => phase === 'beforeAll',
  },
});

export function timeoutState({
  total,
  idle,
  cpu,
  starved = 0,
}: Timeout['ms']): 'waiting' | 'blocked' | 'busy' | 'starved' {
  if (starved >= STARVED * total) return 'starved';
  if (cpu + starved >= total / 2) return 'busy';
  return total - cpu - starved > 2 * idle ? 'blocked' : 'waiting';
}

function describeWhere({ms, isConcurrent, tracedTry, lines = [], otherLines}: Timeout): string[] {
  const isUnknown = isConcurrent && timeoutState(ms) !== 'waiting';
  const own = isUnknown ? tracedTry?.serial : ms;
  const shared = `It ran beside other tests, and together they kept the worker from idling for ${seconds(ms.total - ms.idle)} of ${seconds(ms.total)}. Whose work that was is not known.`;
  const lead = isUnknown ? [shared] : [];
  if (!own) return lead;
  const time = `${isUnknown ? 'Run again with no test beside it, it' : 'It'} ${describeTime(own)}`;
  const shown = lines.map(oneLine);
  if (shown.length === 0) return [...lead, `${time}.`];
  if (!otherLines)
    return [
      ...lead,
      ...quoted(`${time}, ${timeoutState(own) === 'waiting' ? 'at' : 'most of all at'}:`, shown),
    ];
  return [
    ...lead,
    ...quoted(`${time}, stuck at:`, shown.slice(0, 1)),
    ...quoted('Awaited from:', shown.slice(1)),
    ...quoted('Other work, which it was not seen to wait for:', otherLines.map(oneLine)),
  ];
}

function describeTime(ms: Timeout['ms']): string {
  const {total, idle, cpu, starved = 0} = ms;
  const of = (part: number): string => `${seconds(Math.min(part, total))} of ${seconds(total)}`;
  switch (timeoutState(ms)) {
    case 'starved':
      return `was starved of CPU by other processes: it waited for a core for ${of(starved)}, and ran for ${seconds(cpu)}`;
    case 'busy':
      return `was busy, on the CPU for ${of(cpu)}`;
    case 'blocked':
      return `was waiting in a synchronous call, neither idle nor on the CPU for ${of(total - idle - cpu - starved)}`;
    case 'waiting':
      return `was waiting, idle for ${of(idle)}`;
  }
}

function describeFakeTimers({fakeTimers}: Timeout): string[] {
  if (!fakeTimers) return [];
  if (fakeTimers.length === 0) return ['Fake timers were on, and none was pending.'];
  const names = [...new Set(fakeTimers.flatMap(({type}) => FAKED_AS[type] ?? []))].map(name => `'${name}'`);
  return [
    ...listOf('Fake timers were on, and were never advanced to', fakeTimers),
    ...(names.length > 0
      ? [`To leave that real, use jest.useFakeTimers({doNotFake: [${names.join(', ')}]}).`]
      : []),
  ];
}

function listOf(heading: string, handles: readonly Handle[]): string[] {
  const lines = handles.slice(0, SHOWN_HANDLES).map(describeHandle);
  const more = handles.slice(SHOWN_HANDLES).reduce((sum, {count}) => sum + count, 0);
  return lines.length === 1
    ? [`${heading}: ${lines[0]}.`]
    : quoted(`${heading}:`, [...lines, more > 0 ? `[and ${more} more]` : '']);
}

function describeTry({tracedTry, lines = []}: Timeout): string[] {
  if (!tracedTry) return [];
  const {outcome, ms, replay, reason} = tracedTry;
  const run = `Run again in a fresh worker, ${replay ? 'after the tests before it' : 'alone'}, it`;
  const time = ms === undefined ? '' : ` after ${seconds(ms)}`;
  switch (outcome) {
    case 'timeout':
      if (lines.length === 0) return [`${run} timed out too, at no line of yours that could be found.`];
      return replay
        ? ['It did not time out alone in a fresh worker, and did after the tests before it.']
        : [];
    case 'passed':
      return [`${run} passed${time}.`];
    case 'failed':
      return [`${run} failed in another way${time}${reason ? `: ${clip(oneLine(reason), 200)}` : '.'}`];
    case 'died':
      return [`${run} did not finish. ${oneLine(reason ?? 'The worker died')}.`];
    case 'not-reached':
      return [`${run} was not reached.`];
  }
}
