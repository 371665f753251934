import {existsSync} from 'node:fs';
import {distinctCrashes} from '../../core/dist/distinct-crashes';
import {messageOf, UserError} from '../../core/dist/errors';
import type {Crash, Verdict} from '../../core/dist/formats';
import {fullName, groupBy} from '../../core/dist/identity';
import {crashMessage} from '../../core/dist/message';
import {type Encoding, readText} from '../../core/dist/stored-text';
import {oneLine, plain} from '../../core/dist/text';
import {blankVerdict, type CrashDetail} from '../../core/dist/verdicts';
import {type Entry, type FormatName, formatNamed, type Outputs, type Patchable} from './format';
import {locator} from './locate';
import {slashed} from './paths';
import {forEachOutput, writeAtomically} from './write';

/** How many tests were failed or added in each report. */
export type Patched = Partial<Record<FormatName, number>>;

interface Failure {
  crash: Crash;
  verdict: Verdict;
  occurrence: number;
}

/** Makes each report show each crash, creating those that are missing. One that shows them all is not written. */
export function patchReports(crashes: readonly Crash[], outputs: Outputs): Patched {
  const failures = failuresOf(crashes);
  const patched: Patched = {};
  forEachOutput(outputs, (name, path) => {
    const stored = existsSync(path) ? readText(path) : undefined;
    const isNew = !stored || stored.text.trim() === '';
    const {text, encoding} = isNew ? emptyReport(name, crashes) : stored;
    let report: Patchable;
    try {
      report = formatNamed(name).open(text, encoding);
    } catch (error) {
      throw new UserError(
        `${path} was left untouched, because it cannot be read as a ${name} report: ${messageOf(error)}`,
      );
    }
    patched[name] = apply(failures, report);
    if (isNew || patched[name] > 0) writeAtomically(path, report.text(), encoding);
  });
  return patched;
}

function emptyReport(name: FormatName, crashes: readonly Crash[]): {text: string; encoding: Encoding} {
  const start = Date.parse(crashes[0]?.startedAt ?? '') || Date.now();
  const rootDir = crashes[0]?.rootDir ?? process.cwd();
  const text = [
    ...formatNamed(name).write({rootDir, start, end: start, interrupted: false, notes: [], files: []}),
  ].join('');
  return {text: text.replace(/^\ufeff/, ''), encoding: {name: 'utf-8', bom: text.startsWith('\ufeff')}};
}

function failuresOf(crashes: readonly Crash[]): Failure[] {
  const failures = distinctCrashes(crashes).flatMap(({first, last: crash, count}): Failure[] => {
    // No later line for it means that the further try got through.
    if (crash.mayPass || crash.decision === 'skip') return [];
    const recurrence = {crashes: count, survived: crash.retried === true};
    const message = crashMessage(crash, recurrence, crash.rootDir ?? '.', first);
    const {kind, tests, entry} = crash.blamed;
    const blamed = kind === 'tests' && tests.length > 0 ? tests : [{titlePath: entry, occurrence: 0}];
    return blamed.map(({titlePath, occurrence}) => ({
      crash,
      occurrence,
      verdict: {
        ...blankVerdict(titlePath, 'failed'),
        duration: crash.durationMs,
        location: crash.location,
        failureMessages: [message],
        failureDetails: [{message, crash, recurrence} satisfies CrashDetail],
      },
    }));
  });
  // A log kept across runs can name one test many times; its latest crash stands for it.
  const keyOf = ({crash, verdict, occurrence}: Failure): string =>
    JSON.stringify([crash.rootDir, crash.project, crash.file, verdict.fullName, occurrence]);
  return [...new Map(failures.map(failure => [keyOf(failure), failure])).values()];
}

function apply(failures: readonly Failure[], report: Patchable): number {
  const locate = locator(
    report,
    failures.map(({crash}) => crash),
  );
  const byName = groupBy(report.entries, entry => plain(entry.name));
  const taken = new Set<Entry>();
  const places = failures.map(failure => {
    const {file, listed} = locate(failure.crash);
    const namesakes = (byName.get(plain(failure.verdict.fullName)) ?? []).filter(entry =>
      fits(entry, failure),
    );
    const inFile = namesakes.filter(
      entry => entry.file !== undefined && slashed(entry.file) === slashed(file),
    );
    const unplaced = listed ? [] : namesakes.filter(entry => entry.file === undefined);
    return {
      failure,
      file,
      candidates: [...inFile, ...unplaced],
      sure: inFile.length > 0 || unplaced.length === 1,
    };
  });
  // First whatever is shown already, so that a second pass finds nothing to do.
  const open = places.filter(({failure, candidates}) => {
    const shown = candidates.find(entry => !taken.has(entry) && shows(entry, failure));
    return !(shown && taken.add(shown));
  });
  for (const {failure, file, candidates, sure} of open) {
    const {crash, verdict, occurrence} = failure;
    const entry = sure ? candidates[occurrence] : undefined;
    if (entry && !taken.has(entry)) {
      taken.add(entry);
      entry.fail(verdict);
    } else report.add({file, project: crash.project}, verdict, Date.parse(crash.crashedAt) || 0);
  }
  return open.length;
}

function fits({project, titlePath}: Entry, {crash, verdict}: Failure): boolean {
  if (project && crash.project && project !== crash.project) return false;
  // A foreign line has only the full name.
  if (!titlePath || verdict.ancestorTitles.length === 0) return true;
  return plain(fullName(titlePath.slice(0, -1))) === plain(fullName(verdict.ancestorTitles));
}

function shows({status, message}: Entry, {crash}: Failure): boolean {
  const wording = crash.message === undefined ? oneLine(crash.reason) : plain(crash.message);
  return status === 'failed' && (message?.includes(wording.slice(0, 1000).trim()) ?? true);
}
