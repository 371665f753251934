import type {Cause} from '#core/formats';
import {clip, oneLine, plural} from '#core/text';
import type {NativeTrace} from './backtrace';
import type {SearchResult} from './search';

/** One crash's entry in `--json`. A cause with a null `test` is the loading of its file. */
export interface Diagnosis extends SearchResult<{file: string; test: string | null}> {
  file: string;
  project: string;
  test: string;
  reason: string;
  cause: Cause;
  runs: number;
  command: string | null;
  native: NativeTrace | null;
}

const SHOWN_CAUSES = 20;

export function describeDiagnosis(diagnosis: Diagnosis): string {
  const {test, file, reason, causes, complete, runs, command, native} = diagnosis;
  const named = causes.map(
    cause => `  ${cause.test === null ? 'loading' : `"${cause.test}" in`} ${cause.file}`,
  );
  const lines = [
    `${reason}.`,
    conclusion(diagnosis),
    ...named.slice(0, SHOWN_CAUSES),
    ...(named.length > SHOWN_CAUSES ? [`  and ${named.length - SHOWN_CAUSES} more (--json lists them)`] : []),
    ...(complete
      ? []
      : [`The budget of ${plural(runs, 'run')} ran out, so this is not final. Raise --max-runs.`]),
    ...(command ? [`To reproduce: ${command}`] : []),
    ...(native?.problem ? [`No native backtrace: ${native.problem}.`] : []),
    ...(native?.library ? [`Faulting library: ${native.library}`] : []),
    ...(native?.frames.length ? [`Native backtrace (${native.debugger}):`] : []),
    ...(native?.frames ?? []).map(frame => `  ${clip(frame, 200)}`),
  ];
  return [`● "${test}" in ${file}`, ...lines.map(line => `  ${line}`)].map(oneLine).join('\n');
}

function conclusion({verdict, crashed, tries, causes}: Diagnosis): string {
  const rate = `${crashed} of ${tries} ${tries === 1 ? 'try' : 'tries'}`;
  switch (verdict) {
    case 'alone':
      return `It crashes alone (${rate}).`;
    case 'after':
      return `It does not crash alone. It crashes (${rate}) after:`;
    case 'leftover':
      return `It is only the victim (${rate}): the process dies without it, from a timer or other work left behind by:`;
    case 'sometimes':
      return `It crashes only sometimes (${rate})${causes.length > 0 ? ', after:' : ', alone.'}`;
    case 'not-reproduced':
      if (tries === 0) return 'It did not crash alone. Order was not tested.';
      return `It did not crash again (${rate}), alone or after what its worker had run. The cause may lie outside the tests, such as memory pressure or a signal from another process.`;
  }
}
