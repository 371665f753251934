import {createHash} from 'node:crypto';
import {lineAt, parseStored} from '#core/formats';
import {plain} from '#core/text';
import {MARKUP} from '../html/markup';
import {type Page, pageSchema} from '../html/page-data';
import {markEntries, pageOf, pageTest} from '../html/page-of';
import {pageRows} from '../html/page-rows';
import {type Parts, showPage} from '../html/show-page';
import {rowTools} from '../html/show-row';
import {showSlowest} from '../html/show-slowest';
import {showTests} from '../html/show-tests';
import {showTimeline} from '../html/show-timeline';
import {showTotals} from '../html/show-totals';
import {STYLE} from '../html/style';
import type {Report} from '../runs/report';
import type {Entry, Patchable} from './format';

const DATA_START = '<script type="application/json" id="jest-abort-data">';
const PARTS: Parts = {pageRows, rowTools, showTotals, showTests, showTimeline, showSlowest};
const SCRIPT = `(${showPage.toString()})({${Object.entries(PARTS)
  .map(([name, part]) => `${name}: ${String(part)}`)
  .join()}});`;

export const write = (report: Report): Iterable<string> => render(pageOf(report));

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

export function open(text: string): Patchable {
  const start = text.indexOf(DATA_START);
  if (start < 0) throw new Error('jest-abort did not write it, and only its own HTML can be patched');
  const parsed = parseStored(
    text.slice(start + DATA_START.length, text.indexOf('</script>', start)),
    pageSchema,
  );
  if (parsed.problem !== undefined) throw new Error(`line ${lineAt(text, start)}: ${parsed.problem}`);
  const page = parsed.value;
  markEntries(page);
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
          const {status, crash, cutOff, jobs, message, command} = pageTest(verdict);
          Object.assign(test, {
            status,
            crash,
            cutOff,
            jobs,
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
