// The words that are added to "Exceeded timeout of 5000 ms".
import type {FindingOf, Handle} from '../formats/finding-schemas';
import {quoted} from '../stacks/frames';
import {clip, oneLine} from '../text/plain';
import {describeHandle, seconds} from './handles';

type Timeout = FindingOf<'timeout'>;

const SHOWN_HANDLES = 5;
/** The share of its time that a test must have waited for a processor to be called starved. */
const STARVED = 0.4;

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

export function describeTimeout(timeout: Timeout): string[] {
  const {pending, fakeTimers, lines = [], ms} = timeout;
  const heading = lines.length === 0 ? '.' : timeoutState(ms) === 'waiting' ? ', at:' : ', most of all at:';
  return [
    describeTime(ms) + heading,
    ...lines.map(line => `  | ${oneLine(line)}`),
    ...(pending.length > 0
      ? listOf('Still pending', pending)
      : ['No socket, timer, child process or thread of this file was pending.']),
    ...(fakeTimers?.length ? listOf('Fake timers were on, and were never advanced to', fakeTimers) : []),
    ...(fakeTimers?.length === 0 ? ['Fake timers were on, and none was pending.'] : []),
    ...describeTry(timeout),
  ];
}

function describeTime(ms: Timeout['ms']): string {
  const {total, idle, cpu, starved = 0} = ms;
  const of = (part: number): string => `${seconds(Math.min(part, total))} of ${seconds(total)}`;
  switch (timeoutState(ms)) {
    case 'starved':
      return `It was starved of CPU by other processes: it waited for a core for ${of(starved)}, and ran for ${seconds(cpu)}`;
    case 'busy':
      return `It was busy, on the CPU for ${of(cpu)}`;
    case 'blocked':
      return `It was waiting in a synchronous call, neither idle nor on the CPU for ${of(total - idle - cpu - starved)}`;
    case 'waiting':
      return `It was waiting, idle for ${of(idle)}`;
  }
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
