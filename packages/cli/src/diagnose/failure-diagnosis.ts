import {oneLine, plural} from '#core/text';

type Named = {file: string; test: string | null};

/** One failure's entry in `--json`. A null `test` is the file itself, or among `causes`, its loading. */
export interface FailureDiagnosis extends Named {
  project: string;
  error: string;
  /** As for a crash. `needs`: it fails alone, and passes after `causes`. */
  verdict: 'alone' | 'after' | 'needs' | 'sometimes' | 'not-reproduced';
  causes: Named[];
  /** How many of the `tries` failed with the same error. */
  failed: number;
  tries: number;
  alone: {passed: number; tries: number};
  complete: boolean;
  runs: number;
  command: string | null;
}

const SHOWN_CAUSES = 5;

export function describeFailure(diagnosis: FailureDiagnosis): string {
  const {file, test, complete, runs, command} = diagnosis;
  const lines = [
    `● ${test === null ? file : `"${test}" in ${file}`} ${conclusion(diagnosis)}`,
    ...(complete
      ? []
      : [`  The budget of ${plural(runs, 'run')} ran out, so this is not final. Raise --max-runs.`]),
    ...(command ? [`  To reproduce: ${command}`] : []),
  ];
  return lines.map(oneLine).join('\n');
}

function conclusion({verdict, causes, failed, tries, alone}: FailureDiagnosis): string {
  const named = causes
    .slice(0, SHOWN_CAUSES)
    .map(({file, test}) => (test === null ? `loading ${file}` : `"${test}" in ${file}`));
  const after = `after ${named.join(' and ')}${causes.length > named.length ? ` and ${causes.length - named.length} more (--json lists them)` : ''}`;
  const byItself =
    alone.passed === alone.tries
      ? `passes alone (${alone.passed} of ${alone.tries})`
      : `ends in another way alone (${alone.tries - alone.passed} of ${alone.tries})`;
  const rate = `${plural(failed, 'time')} in ${tries}`;
  switch (verdict) {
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
      return `${byItself}, and did not fail in the same way after what its worker had run. The cause may be load, or something that it shares with other workers, such as a port or a database.`;
  }
}
