// Finds what one crash needs in order to happen.
import {join} from 'node:path';
import {isNativeFault} from '#core/causes';
import type {Crash} from '#core/formats';
import {jestCommand} from '#core/messages';
import {fullName, notice, oneLine, plural} from '#core/text';
import {isSameDeath} from '#core/verdicts';
import {nativeBacktrace} from './backtrace';
import type {Diagnosis} from './diagnosis';
import type {Experimenter} from './experimenter';
import {type Case, experimentFor, nameOf, type Unit} from './history';
import {replayCommand} from './replay';
import {search, type SearchResult} from './search';

export async function examineCrash(
  subject: Case,
  experimenter: Experimenter,
  maxRuns: number,
  saveAs: string,
): Promise<Diagnosis> {
  const {crash} = subject;
  let runs = 0;
  const searched = await search(subject.earlier, maxRuns, async (units, withTarget) => {
    const found = await experimenter.run(experimentFor(subject, units, withTarget));
    const crashed = found !== undefined && sameCause(found, crash);
    const before =
      units.length > 0
        ? `after ${units.length} of ${plural(subject.earlier.length, 'earlier step')}`
        : 'alone';
    const result = crashed ? 'crashed' : found ? `a different crash (${found.reason})` : 'no crash';
    notice(
      oneLine(
        `  run ${++runs} of at most ${maxRuns}, ${withTarget ? before : 'the suspects without it'}: ${result}`,
      ),
    );
    return crashed;
  });

  const reproduced = searched.crashed > 0;
  const experiment = experimentFor(subject, searched.causes, searched.verdict !== 'leftover');
  let command: string | null = null;
  if (reproduced) {
    command = plainCommand(subject, searched) ?? replayCommand(experiment, saveAs);
  }
  return {
    file: crash.file ?? '',
    project: crash.project,
    test: subject.name,
    reason: crash.reason,
    cause: crash.cause,
    ...searched,
    causes: searched.causes.map(nameOf),
    runs,
    command,
    native: reproduced && isNativeFault(crash) ? await nativeBacktrace(experimenter, experiment) : null,
  };
}

function sameCause(found: Crash, original: Crash): boolean {
  // A crash read from a marker alone has no known cause, so any death may be the same one.
  return original.cause.kind === 'unknown' || isSameDeath(found, original);
}

/** An ordinary Jest command, where names alone select the right tests and nothing has to be waited for. */
function plainCommand(
  {crash, job, target, jest, rootDir}: Case,
  {verdict, causes}: SearchResult<Unit>,
): string | null {
  if (verdict === 'leftover' || causes.some(unit => unit.job !== job) || causes.length > 10) return null;
  if (causes.length === 0 && crash.command) return crash.command;
  if (target.length === 0) return null;
  const names = [...causes.flatMap(({test}) => test ?? []), ...target].map(test => fullName(test.titlePath));
  return jestCommand(jest, {path: join(rootDir, job.start.file), names}) ?? null;
}
