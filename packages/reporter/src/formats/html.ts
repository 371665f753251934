import {createHash} from 'node:crypto';
import {FINDING_KINDS, listFindings} from '#core/findings';
import {lineAt, parseStored, type Verdict} from '#core/formats';
import {FILE_ERROR} from '#core/run-folder';
import {plain} from '#core/text';
import {crashDetailOf, isFlaky, titlePathOf, wasCutOff} from '#core/verdicts';
import {MARKUP} from '../html/markup';
import {type Page, type PageFile, pageSchema, type PageTest} from '../html/page-data';
import {printedFailures} from '../html/printed';
import {type Parts, showPage} from '../html/show-page';
import {rowTools} from '../html/show-row';
import {showSlowest} from '../html/show-slowest';
import {showTests} from '../html/show-tests';
import {showTimeline} from '../html/show-timeline';
import {showTotals} from '../html/show-totals';
import {STYLE} from '../html/style';
import {filesWithRunEntry} from '../runs/file-from';
import {describeQuarantine, messageFor, type Report, type ReportFile, statusOf} from '../runs/report';
import {causeName, culpritName, recurrenceText} from '../summary/crash-table';
import type {Entry, Patchable} from './format';

const DATA_START = '<script type="application/json" id="jest-abort-data">';
const PARTS: Parts = {rowTools, showTotals, showTests, showTimeline, showSlowest};
const SCRIPT = `(${showPage.toString()})({${Object.entries(PARTS)
  .map(([name, part]) => `${name}: ${String(part)}`)
  .join()}});`;

export function write(report: Report): Iterable<string> {
  const {rootDir, start, end, notes, failures = []} = report;
  // A run that is merely incomplete has a verdict of its own here.
  const files = filesWithRunEntry({...report, interrupted: false}).map(pageFile);
  const findings = listFindings(report.findings ?? []).map(({kind, level, text}) => ({
    title: FINDING_KINDS[kind].title,
    fails: level === 'fail',
    text: plain(text),
  }));
  return render({
    version: 1,
    rootDir,
    start,
    end,
    notes: [...failures, ...notes].map(plain),
    whole: report.whole,
    findings: findings.length > 0 ? findings : undefined,
    files,
  });
}

function* render({files, ...rest}: Page): Generator<string> {
  // The policy lets this one script run and nothing load, whatever a title holds.
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`;
  const json = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>Test report</title>
<style>${STYLE}</style>
</head>
<body>${MARKUP}${DATA_START}${json(rest).slice(0, -1)},"files":[`;
  for (const [index, file] of files.entries()) yield `${index > 0 ? ',' : ''}\n${json(file)}`;
  yield `]}</script>\n<script>${SCRIPT}</script>\n</body>\n</html>\n`;
}

function pageFile(report: ReportFile): PageFile {
  const {file, project, source, spans, tests, error, ms, kept, command} = report;
  const printed = report.message ? printedFailures(report) : [];
  const broken: PageTest[] =
    error === undefined
      ? []
      : [
          {
            path: [FILE_ERROR],
            status: 'failed',
            message: plain(error),
            printed: printed.at(-1),
            command: command && plain(command),
          },
        ];
  return {
    file: plain(file),
    project: plain(project),
    source: plain(source ?? ''),
    spans,
    ms,
    kept,
    tests: [...tests.map((test, index) => pageTest(test, printed[index])), ...broken],
  };
}

function pageTest(test: Verdict, printed?: string): PageTest {
  const detail = crashDetailOf(test);
  const command = detail?.crash.command ?? test.command;
  return {
    path: titlePathOf(test).map(plain),
    status: statusOf(test),
    ms: test.duration ?? undefined,
    message: plain(messageFor(test)) || undefined,
    printed,
    command: command && plain(command),
    // A crash's message has its output.
    output: detail ? undefined : test.output && plain(test.output),
    tries: test.earlierErrors?.map(plain) ?? (isFlaky(test) ? [] : undefined),
    history: test.history,
    quarantine: test.quarantined && plain(describeQuarantine(test) ?? ''),
    cutOff: (detail && wasCutOff(detail)) || undefined,
    crash:
      !detail || wasCutOff(detail)
        ? undefined
        : {
            cause: plain(causeName(detail.crash)),
            recurrence: recurrenceText(detail.recurrence),
            culprit: plain(culpritName(detail.crash) ?? '') || undefined,
            at: Date.parse(detail.crash.crashedAt) || undefined,
          },
  };
}

export function open(text: string): Patchable {
  const start = text.indexOf(DATA_START);
  if (start < 0) throw new Error('jest-abort did not write it, and only its own HTML can be patched');
  const parsed = parseStored(
    text.slice(start + DATA_START.length, text.indexOf('</script>', start)),
    pageSchema,
  );
  if (parsed.problem !== undefined) throw new Error(`line ${lineAt(text, start)}: ${parsed.problem}`);
  const page = parsed.value;
  const byPlace = new Map(page.files.map(file => [`${file.project}\0${file.file}`, file]));
  return {
    entries: page.files.flatMap(({file, project, tests}) =>
      tests.map((test): Entry => ({
        file,
        project,
        names: [test.path.join(' ')],
        ancestors: test.path.slice(0, -1),
        status: test.status === 'passed' || test.status === 'failed' ? test.status : 'other',
        message: test.message ?? '',
        fail(verdict) {
          const {status, crash, cutOff, message, command} = pageTest(verdict);
          Object.assign(test, {
            status,
            crash,
            cutOff,
            command: command ?? test.command,
            printed: undefined,
            message: [message, test.message].filter(Boolean).join('\n\n'),
          });
        },
      })),
    ),
    files: page.files.map(({file}) => file),
    absolute: false,
    add({file, project}, verdict) {
      const key = `${project}\0${file}`;
      let listed = byPlace.get(key);
      if (!listed) {
        listed = {file: plain(file), project: plain(project), source: '', spans: [], tests: []};
        page.files.push(listed);
        byPlace.set(key, listed);
      }
      listed.tests.push(pageTest(verdict));
    },
    text: () => render(page),
  };
}
