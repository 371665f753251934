import type {SerializableError} from '@jest/test-result';
import type * as MessageUtil from 'jest-message-util';
import type {TestDetail, Verdict} from '#core/formats';
import {requireFromJest} from '#core/internals';
import {jestCommand} from '#core/messages';
import {type FileFacts, reportOf} from '#core/run-folder';
import {attempt} from '#core/system';
import {testKeys} from '#core/verdicts';
import type {RunLog} from '../run-state/run-log';
import {fileErrorOf, isOrdinaryFailure, verdictsIn} from './file-result';
import type {FileResult} from './outcome';

/** Writes a file's result to the run's folder. A later one for the same file replaces it. */
export function storeResult(made: FileResult, log: RunLog): FileFacts {
  const {file, project, spans, restored, result, error} = made;
  const place = {file, project: project.name};
  const facts = {project: project.name, spans, kept: restored?.kept, ...withCommands(made, log)};
  if (result) log.coverage?.addFile(place, result);
  const report = reportOf({...place, ...facts}, result, error);
  log.append({type: 'file', report: result ? report : {...report, message: printed(made) ?? report.message}});
  return facts;
}

/** The error of a file that failed to load, as Jest will print it. */
function printed({error, project, test}: FileResult): string | undefined {
  const {formatExecError} = requireFromJest<typeof MessageUtil>('jest-message-util');
  return attempt(() =>
    formatExecError(error as SerializableError, project.config, {noStackTrace: false}, test.path),
  );
}

/** How to run again each test that failed in some try, and the file if that failed itself. */
function withCommands(made: FileResult, {header: {jest}}: RunLog): Pick<FileFacts, 'details' | 'command'> {
  const {test, project, details} = made;
  const commandFor = (names: string[]): string | undefined =>
    jest && jestCommand(jest, {path: test.path, project: project.config.displayName?.name, names});
  const tests = verdictsIn(made);
  const keys = made.flaky.length > 0 || tests.some(isOrdinaryFailure) ? testKeys(tests) : [];
  const commands = keys.flatMap((key, index): Array<[string, TestDetail]> => {
    const [verdict, detail] = [tests[index] as Verdict, details.tests[key]];
    // An entry that we added has no detail, and no test of that name can be run.
    const isWanted = detail && (isOrdinaryFailure(verdict) || detail.earlierErrors);
    return isWanted ? [[key, {...detail, command: commandFor([verdict.fullName])}]] : [];
  });
  return {
    details:
      commands.length > 0
        ? {...details, tests: {...details.tests, ...Object.fromEntries(commands)}}
        : details,
    command: fileErrorOf(made) === undefined ? undefined : commandFor([]),
  };
}
