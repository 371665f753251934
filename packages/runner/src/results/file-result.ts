import type {Config} from '@jest/types';
import type {Verdict} from '#core/formats';
import {describeFinding} from '#core/messages';
import {stackOf} from '#core/text';
import {crashDetailOf} from '#core/verdicts';
import {assemble} from './assemble';
import {addNotes, withNote} from './failure-notes';
import type {FileOutcome, FileResult} from './outcome';

/** Ends one run of a file. After a crash, this also saves its snapshots. */
export function resultOf(outcome: FileOutcome, globalConfig: Config.GlobalConfig): FileResult {
  const {test, project, file, spans, details, restored, failedFindings, chains, idleCrashes, notes} = outcome;
  const isUndisturbed = idleCrashes.length === 0 && chains[0]?.progress.incidents.length === 0;
  const stock = isUndisturbed ? chains[0]?.stockResult : undefined;
  const assembled = stock ? undefined : assemble({...outcome, globalConfig});
  const [result, error] = [assembled?.result ?? stock?.result, stock?.error];
  const shown = !result
    ? notes.filter(({kind}) => kind === 'changedState')
    : notes.length > 0
      ? addNotes(result, notes)
      : [];
  for (const note of shown)
    if (!result && error?.stack) error.stack = withNote(error.stack, describeFinding(note));
  const kept = restored?.kept
    ? (result?.testResults ?? []).map(verdict => ({id: null, verdict: verdict}))
    : [];
  const unsent = assembled?.verdicts ?? kept;
  return {
    test,
    project,
    file,
    spans,
    details,
    restored,
    failedFindings,
    result,
    error,
    notes: shown,
    unsent,
    flaky: [],
  };
}

export const verdictsIn = ({result}: Pick<FileResult, 'result'>): Verdict[] => result?.testResults ?? [];

/** The failure of the file itself, such as one to load. */
export function fileErrorOf({result, error}: Pick<FileResult, 'result' | 'error'>): string | undefined {
  const found = result ? result.testExecError : error;
  return result && !found ? undefined : stackOf(found);
}

/** A failure that is no crash. */
export const isOrdinaryFailure = (test: Verdict): boolean => test.status === 'failed' && !crashDetailOf(test);
