// How a worker ended, as a code to branch on. A crash's `reason` is only for people to read.
import type {CauseCode, Crash} from '../formats/schemas';

type Ended = Pick<Crash, 'code' | 'cause' | 'reason'>;

/** Release 0.2.0 stores no `code`, so its crashes are recognised by their `reason`. Never change these. */
const RELEASED_REASONS: Array<[RegExp, CauseCode]> = [
  [/^The worker exited: process\.exit\(/, 'exit-call'],
  [/^An uncaught error/, 'uncaught-error'],
  [/^An unhandled promise rejection/, 'unhandled-rejection'],
  [/^The run was cut off/, 'cut-off'],
];

export function codeOf({code, cause: {kind}, reason}: Ended): CauseCode {
  if (code) return code;
  return (
    RELEASED_REASONS.find(([words]) => words.test(reason))?.[1] ?? (kind === 'exit' ? 'native-exit' : kind)
  );
}

export const isSameDeath = (a: Ended, b: Ended): boolean =>
  codeOf(a) === codeOf(b) && a.cause.signal === b.cause.signal && a.cause.exitCode === b.cause.exitCode;
