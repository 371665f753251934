// What `diagnose` has found, as `--json` gives it and in words.
import type {Cause} from '#core/formats';
import {clip, oneLine, plural} from '#core/text';
import type {NativeTrace} from './backtrace';
import type {SearchResult} from './search';

/** A null `test` is the file itself, or among `causes`, its loading. */
type Named = {file: string; test: string | null};

interface Common extends Named {
  project: string;
  causes: Named[];
  tries: number;
  complete: boolean;
  runs: number;
  command: string | null;
}

export interface CrashDiagnosis extends Common, Pick<SearchResult<Named>, 'verdict' | 'crashed'> {
  reason: string;
  cause: Cause;
  native: NativeTrace | null;
}

export interface FailureDiagnosis extends Common {
  error: string;
  /** As for a crash. `needs`: it fails alone, and passes after `causes`. The last three have a `contrast`. */
  verdict: 'alone' | 'after' | 'needs' | 'sometimes' | 'not-reproduced' | 'settings' | 'beside' | 'load';
  /** How many of the `tries` failed with the same error. */
  failed: number;
  alone: {passed: number; tries: number};
  contrast?: {fails: string; passes: string};
  /** How the failed run's Node or platform differs. */
  untried?: {there: string; here: string};
}

export type Diagnosis = CrashDiagnosis | FailureDiagnosis;

const SHOWN_CAUSES = {ofCrash: 20, ofFailure: 5};

const describeCause = ({file, test}: Named): string =>
  test === null ? `loading ${file}` : `"${test}" in ${file}`;

export function describeDiagnosis(diagnosis: Diagnosis): string {
  const {test, file, complete, runs, command} = diagnosis;
  const isCrash = 'crashed' in diagnosis;
  const heading = `● ${test === null ? file : `"${test}" in ${file}`}${isCrash ? '' : ` ${aboutFailure(diagnosis)}`}`;
  const lines = [
    ...(isCrash ? aboutCrash(diagnosis) : adviceOn(diagnosis)),
    ...(complete
      ? []
      : [`The budget of ${plural(runs, 'run')} ran out, so this is not final. Raise --max-runs.`]),
    ...(command ? [`To reproduce: ${command}`] : []),
    ...(isCrash && diagnosis.native ? aboutBacktrace(diagnosis.native) : []),
  ];
  return [heading, ...lines.map(line => `  ${line}`)].map(oneLine).join('\n');
}

function aboutCrash({reason, verdict, crashed, tries, causes}: CrashDiagnosis): string[] {
  const rate = `${crashed} of ${tries} ${tries === 1 ? 'try' : 'tries'}`;
  const conclusion = {
    alone: `It crashes alone (${rate}).`,
    after: `It does not crash alone. It crashes (${rate}) after:`,
    leftover: `It is only the victim (${rate}): the process dies without it, from a timer or other work left behind by:`,
    sometimes: `It crashes only sometimes (${rate})${causes.length > 0 ? ', after:' : ', alone.'}`,
    'not-reproduced':
      tries === 0
        ? 'It did not crash alone. Order was not tested.'
        : `It did not crash again (${rate}), alone or after what its worker had run. The cause may lie outside the tests, such as memory pressure or a signal from another process.`,
  }[verdict];
  const more = causes.length - SHOWN_CAUSES.ofCrash;
  return [
    `${reason}.`,
    conclusion,
    ...causes.slice(0, SHOWN_CAUSES.ofCrash).map(cause => `  ${describeCause(cause)}`),
    ...(more > 0 ? [`  and ${more} more (--json lists them)`] : []),
  ];
}

const aboutBacktrace = ({problem, library, frames, debugger: program}: NativeTrace): string[] => [
  ...(problem ? [`No native backtrace: ${problem}.`] : []),
  ...(library ? [`Faulting library: ${library}`] : []),
  ...(frames.length > 0 ? [`Native backtrace (${program}):`] : []),
  ...frames.map(frame => `  ${clip(frame, 200)}`),
];

function aboutFailure({verdict, causes, failed, tries, alone, contrast}: FailureDiagnosis): string {
  const named = causes.slice(0, SHOWN_CAUSES.ofFailure).map(describeCause);
  const after = `after ${named.join(' and ')}${causes.length > named.length ? ` and ${causes.length - named.length} more (--json lists them)` : ''}`;
  const byItself =
    alone.passed === alone.tries
      ? `passes alone (${alone.passed} of ${alone.tries})`
      : `ends in another way alone (${alone.tries - alone.passed} of ${alone.tries})`;
  const rate = `${plural(failed, 'time')} in ${tries}`;
  switch (verdict) {
    case 'settings':
    case 'beside':
    case 'load':
      return failed === tries
        ? `fails ${contrast?.fails} and passes ${contrast?.passes} (${tries} of ${tries} each).`
        : `fails ${contrast?.fails} (${failed} of ${tries}) and passes ${contrast?.passes} (${tries} of ${tries}).`;
    case 'alone':
      return 'fails alone, every time.';
    case 'needs':
      return `fails alone (${failed} of ${tries}). It passes only ${after}.`;
    case 'after':
      return `${byItself}. It fails (${failed} of ${tries}) ${after}.`;
    case 'sometimes':
      return causes.length === 0
        ? `fails alone, ${rate}. Order is not the cause.`
        : `${byItself}. It fails ${rate} ${after}, which may be chance.`;
    case 'not-reproduced':
      if (tries === 0) return `${byItself}. Order was not tested.`;
      return `${byItself}, and did not fail in the same way after what its worker had run. No cause was found.`;
  }
}

function adviceOn({verdict, untried}: FailureDiagnosis): string[] {
  if (verdict === 'beside') return ['If they share data or a port, give both a lock: @abort-lock db'];
  return untried ? [`Not tried: it failed on ${untried.there}, and this is ${untried.here}.`] : [];
}
