import type * as CsvParse from 'csv-parse/sync';
import {stringify} from 'csv-stringify/sync';
import type {Verdict} from '../../../core/dist/formats';
import {clip, plain} from '../../../core/dist/text';
import {crashDetailOf} from '../../../core/dist/verdicts';
import type {Entry, Patchable} from '../format';
import {FILE_ERROR, messageFor, type Report, statusOf} from '../report';

/** Our columns, each with the names that other tools give it, best first. */
const COLUMNS = {
  file: ['file', 'filepath', 'filename', 'testfile', 'testfilepath', 'path'],
  project: ['project'],
  test: ['test', 'fullname', 'testname', 'name', 'title', 'testcase'],
  status: ['status', 'result', 'outcome', 'state'],
  duration_ms: ['durationms', 'timems', 'duration'],
  crash: ['crash'],
  message: ['message', 'failuremessage', 'failuremessages', 'errormessage', 'error', 'failure', 'reason'],
};
type Row = Record<keyof typeof COLUMNS, string>;

const DELIMITERS = [',', ';', '\t'];
/** Excel takes 32,767 characters in a cell. */
const LONGEST_CELL = 32_000;
const FORMULA = /^\s*[=+\-@＝＋－＠]|^\t/;

/** A leading apostrophe keeps a spreadsheet from running the text as a formula. */
function cell(text: string): string {
  const safe = clip(plain(text), LONGEST_CELL);
  return FORMULA.test(safe) ? `'${safe}` : safe;
}
const uncell = (text: string): string =>
  text.startsWith("'") && FORMULA.test(text.slice(1)) ? text.slice(1) : text;

// Quoted whichever delimiter the reader's spreadsheet expects.
const encode = (rows: string[][], delimiter = ',', newline = '\r\n'): string =>
  stringify(rows, {delimiter, record_delimiter: newline, quoted_match: /[,;\t\r\n]/});

export function* write({files}: Report): Generator<string> {
  // Without the byte-order mark, Excel does not read UTF-8.
  yield `\ufeff${encode([Object.keys(COLUMNS)])}`;
  for (const file of files) {
    const rows = file.tests.map(test => rowOf(file, test));
    if (file.error !== undefined)
      rows.push({
        file: file.file,
        project: file.project,
        test: FILE_ERROR,
        status: 'failed',
        duration_ms: '',
        crash: '',
        message: file.error,
      });
    yield encode(rows.map(row => Object.values(row).map(cell)));
  }
}

function rowOf({file, project}: {file: string; project: string}, test: Verdict): Row {
  return {
    file,
    project,
    test: test.fullName,
    status: statusOf(test),
    duration_ms: String(test.duration ?? ''),
    crash: crashDetailOf(test)?.crash.cause.kind ?? '',
    message: messageFor(test),
  };
}

export function open(text: string): Patchable {
  const hint = /^sep=(.)\r?\n/.exec(text);
  const body = text.slice(hint?.[0].length);
  const firstLine = /\S.*/.exec(body)?.[0] ?? '';
  const delimiter =
    hint?.[1] ?? DELIMITERS.reduce((a, b) => (firstLine.split(b).length > firstLine.split(a).length ? b : a));
  const newline = /\r\n|\n|\r/.exec(body)?.[0] ?? '\r\n';
  const lines = split(body, delimiter);
  const header = lines.find(({cells}) => cells.some(Boolean));
  const names = header?.cells.map(name => name.toLowerCase().replace(/[^a-z]/g, '')) ?? [];
  const place = (column: keyof Row): number =>
    COLUMNS[column].map(name => names.indexOf(name)).find(index => index >= 0) ?? -1;
  const at = Object.fromEntries(
    Object.keys(COLUMNS).map(column => [column, place(column as keyof Row)]),
  ) as Record<keyof Row, number>;
  const lacking = (['test', 'status'] as const).find(column => at[column] < 0);
  if (lacking)
    throw new Error(
      `line 1: the header has no column for the ${lacking} (one of ${COLUMNS[lacking].join(', ')})`,
    );

  const render = (cells: string[], row: Partial<Row>): string => {
    const filled = Array.from(
      {length: Math.max(names.length, cells.length)},
      (_, index) => cells[index] ?? '',
    );
    for (const [column, value] of Object.entries(row))
      if (at[column as keyof Row] >= 0) filled[at[column as keyof Row]] = cell(value);
    return encode([filled], delimiter, newline);
  };
  const entries = lines.flatMap((line): Entry[] => {
    const get = (column: keyof Row): string | undefined =>
      at[column] < 0 ? undefined : uncell(line.cells[at[column]] ?? '');
    if (line === header || !line.cells.some(Boolean)) return [];
    const status = get('status')?.trim() ?? '';
    const entry: Entry = {
      file: get('file') || undefined,
      project: get('project'),
      name: get('test') ?? '',
      status: /^fail/i.test(status) ? 'failed' : /^pass/i.test(status) ? 'passed' : 'other',
      message: get('message'),
      fail(verdict) {
        const {crash, message} = rowOf({file: '', project: ''}, verdict);
        line.raw = render(line.cells, {
          status: 'failed',
          crash,
          message: [message, get('message')].filter(Boolean).join('\n\n'),
        });
      },
    };
    return [entry];
  });
  const added: string[] = [];
  return {
    entries,
    files: [...new Set(entries.flatMap(entry => entry.file ?? []))],
    absolute: false,
    add: (file, verdict) => void added.push(render([], rowOf(file, verdict))),
    text() {
      const unended = added.length > 0 && !/[\r\n]$/.test(lines.at(-1)?.raw ?? '');
      return [hint?.[0] ?? '', ...lines.map(line => line.raw), unended ? newline : '', ...added];
    },
  };
}

/** Each record with its own text, so that untouched rows keep every byte. */
function split(body: string, delimiter: string): Array<{cells: string[]; raw: string}> {
  const {parse} = require('csv-parse/sync') as typeof CsvParse;
  const bytes = Buffer.from(body);
  const lines: Array<{cells: string[]; raw: string}> = [];
  let start = 0;
  parse(bytes, {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    on_record(cells: string[], {bytes: end}) {
      lines.push({cells, raw: bytes.toString('utf8', start, end)});
      start = end;
      return null;
    },
  });
  return lines;
}
