// What a crash log says should have failed.
import {type Crash, distinctCrashes, type Verdict} from '#core/formats';
import {crashMessage} from '#core/messages';
import {oneLine, plain} from '#core/text';
import {blankVerdict, failedBy} from '#core/verdicts';

export interface Failure {
  crash: Crash;
  verdict: Verdict;
  /** Counts earlier tests with the same title path in the file. */
  occurrence: number;
  /** What any message about this crash contains. */
  wording: string;
}

/** A line from another tool has a test's full name, and little else to build a message from. */
export const isForeign = (crash: Crash): boolean => crash.pid === 0 || crash.runId === '';

export function failuresToPatch(crashes: readonly Crash[]): Failure[] {
  return distinctCrashes(crashes).flatMap(({first, last: crash, count}): Failure[] => {
    // No later line for it means that the further try got through.
    if (crash.mayPass || crash.decision === 'skip') return [];
    const recurrence = {crashes: count, survived: crash.retried === true};
    const message = isForeign(crash)
      ? foreignMessage(crash)
      : crashMessage(crash, recurrence, crash.rootDir ?? '.', first);
    const wording = (crash.message === undefined ? oneLine(crash.reason) : plain(crash.message))
      .slice(0, 1000)
      .trim();
    const {kind, tests, entry} = crash.blamed;
    const blamed = kind === 'tests' && tests.length > 0 ? tests : [{titlePath: entry, occurrence: 0}];
    return blamed.map(({titlePath, occurrence}) => ({
      crash,
      occurrence,
      wording,
      verdict: failedBy({message, crash, recurrence}, blankVerdict(titlePath, 'failed')),
    }));
  });
}

function foreignMessage({message, reason, file, output}: Crash): string {
  const where = `The crash log names it in ${oneLine(file ?? 'no file')}.`;
  return [message ?? `${oneLine(reason)}.`, where, output].filter(Boolean).map(plain).join('\n\n');
}
