// Makes the page's data from a report.
import {describeImport, FINDING_KINDS, listFindings} from '#core/findings';
import type {Span, Verdict} from '#core/formats';
import {describeShares, FILE_ERROR} from '#core/run-folder';
import {duration, plain} from '#core/text';
import {crashDetailOf, isEntry, isFlaky, isNotRun, titlePathOf, wasCutOff} from '#core/verdicts';
import {filesWithRunEntry} from '../runs/file-from';
import {describeQuarantine, messageFor, type Report, type ReportFile, statusOf} from '../runs/report';
import {causeName, culpritName, recurrenceText} from '../summary/crash-table';
import {slowestIn} from '../summary/slowest';
import type {Page, PageFile, PageFinding, PageTest} from './page-data';
import {printedFailures} from './printed';

const SHOWN = {imports: 5, hooks: 3};

const placeOf = ({file, project}: {file: string; project: string}): {file: string; project: string} => ({
  file: plain(file),
  project: plain(project),
});

export function pageOf(report: Report): Page {
  const {rootDir, start, end, notes, failures = [], whole} = report;
  const findings = findingsOf(report);
  return {
    version: 1,
    rootDir,
    start,
    end,
    notes: [...failures, ...notes].map(plain),
    whole,
    findings: findings.length > 0 ? findings : undefined,
    time: timeOf(report),
    // A run that is merely incomplete has a verdict of its own here.
    files: filesWithRunEntry({...report, interrupted: false}).map(pageFile),
  };
}

const findingsOf = ({findings: all = []}: Report): PageFinding[] =>
  listFindings(all).map(({kind, level, text, findings}) => {
    const places = findings.map(finding => ({
      ...placeOf(finding),
      name: finding.test === null ? undefined : plain(finding.test),
    }));
    const about = [...new Map(places.map(place => [JSON.stringify(place), place])).values()];
    return {title: FINDING_KINDS[kind].title, fails: level === 'fail', text: plain(text), about};
  });

function timeOf(report: Report): Page['time'] {
  const {spent, hooks} = slowestIn(report);
  const items = [
    ...spent.imports.slice(0, SHOWN.imports).map(one => ({...placeOf(one), text: describeImport(one)})),
    ...hooks.slice(0, SHOWN.hooks).map(hook => ({
      ...placeOf(hook),
      text: plain(`${hook.type}${hook.block && ` of "${hook.block}"`}: ${duration(hook.ms)}.`),
    })),
  ];
  return spent.files > 0 ? {shares: describeShares(spent), items} : undefined;
}

function pageFile(report: ReportFile): PageFile {
  const {source, spans, tests, error, ms, kept, command, history, isOfRun} = report;
  const printed = report.message ? printedFailures(report) : [];
  const isUnstarted = tests.length === 1 && tests.every(test => isNotRun(test) && isEntry(test));
  const entry = isOfRun ? 'run failed' : isUnstarted ? 'file not started' : undefined;
  const listed = tests.map((test, index): PageTest => ({...pageTest(test), entry, printed: printed[index]}));
  if (error !== undefined)
    listed.push({
      path: [FILE_ERROR],
      status: 'failed',
      entry: 'file failed',
      message: plain(error),
      printed: printed.at(-1),
      command: command && plain(command),
      history,
    });
  return {
    ...placeOf(report),
    source: plain(source ?? ''),
    spans: pageSpans(spans),
    ms: ms && {load: ms.load, hooks: ms.hooks, tests: ms.tests},
    kept,
    tests: listed,
  };
}

function pageSpans(spans: readonly Span[]): PageFile['spans'] {
  // An earlier release stored no `reason`.
  const lastTry = spans.findLast(({reason}) => reason === 'retry') ?? spans.find(({retry}) => retry);
  return spans.map(({workerId, start, end, died, job}) => ({
    workerId,
    start,
    end,
    died,
    job,
    wasRetried: (lastTry && start < lastTry.start) || undefined,
  }));
}

export function pageTest(test: Verdict): PageTest {
  const detail = crashDetailOf(test);
  const command = detail?.crash.command ?? test.command;
  return {
    path: titlePathOf(test).map(plain),
    status: statusOf(test),
    ms: test.duration ?? undefined,
    message: plain(messageFor(test)) || undefined,
    command: command && plain(command),
    // A crash's message has its output.
    output: detail ? undefined : test.output && plain(test.output),
    tries: test.earlierErrors?.map(plain) ?? (isFlaky(test) ? [] : undefined),
    history: test.history,
    quarantine: test.quarantined && plain(describeQuarantine(test) ?? ''),
    cutOff: (detail && wasCutOff(detail)) || undefined,
    jobs: detail && (detail.jobs ?? [detail.crash.job ?? '']),
    crash:
      !detail || wasCutOff(detail)
        ? undefined
        : {
            cause: plain(causeName(detail.crash)),
            recurrence: recurrenceText(detail.recurrence),
            culprit: plain(culpritName(detail.crash) ?? '') || undefined,
          },
  };
}

/** The pages of earlier releases knew these by their titles alone. */
export function markEntries({files}: Page): void {
  const byTitle: Record<string, PageTest['entry']> = {
    '(file not run)': 'file not started',
    [FILE_ERROR]: 'file failed',
  };
  for (const {file, tests} of files)
    for (const test of tests)
      test.entry ??= /^\((?:run|missing shard|shards disagree)\)$/.test(file)
        ? 'run failed'
        : Object.entries(byTitle).find(([title]) => title === test.path.join('\0'))?.[1];
}
