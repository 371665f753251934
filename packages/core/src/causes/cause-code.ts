// How a worker ended, for logic to go by. The `reason` beside it is only for people.
import type {CauseCode, Crash} from '../formats/schemas';

type Ended = Pick<Crash, 'code' | 'cause' | 'reason'>;

/** Release 0.2.0 stored no code, and these are its words. They never change. */
const RELEASED_WORDS: Array<[RegExp, CauseCode]> = [
  [/^The worker exited: process\.exit\(/, 'exit-call'],
  [/^An uncaught error/, 'uncaught-error'],
  [/^An unhandled promise rejection/, 'unhandled-rejection'],
  [/^The run was cut off/, 'cut-off'],
];

export function codeOf({code, cause: {kind}, reason}: Ended): CauseCode {
  if (code) return code;
  return (
    RELEASED_WORDS.find(([words]) => words.test(reason))?.[1] ?? (kind === 'exit' ? 'native-exit' : kind)
  );
}

export const isSameDeath = (a: Ended, b: Ended): boolean =>
  codeOf(a) === codeOf(b) && a.cause.signal === b.cause.signal && a.cause.exitCode === b.cause.exitCode;
