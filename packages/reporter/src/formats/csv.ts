import {parse} from 'csv-parse/sync';
import {stringify} from 'csv-stringify/sync';
import {FINDING_KINDS, listFindings} from '#core/findings';
import {lineAt, type Verdict} from '#core/formats';
import {FILE_ERROR} from '#core/run-folder';
import {clip, plain} from '#core/text';
import {crashDetailOf, isFlaky} from '#core/verdicts';
import {filesWithRunEntry} from '../runs/file-from';
import {messageFor, type Report, statusOf} from '../runs/report';
import type {Entry, Patchable} from './format';
import {namesFrom} from './names';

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

/** Other tools' columns that may hold a test's describe blocks. */
const BLOCK_COLUMNS = ['ancestortitles', 'describe', 'suite', 'testsuite', 'classname'];

const DELIMITERS = [',', ';', '\t'];
/** `ltrim`: a space follows each delimiter. */
type Dialect = {delimiter: string; ltrim: boolean};
const LINE_END = /\r\n?|\n/g;
/** Excel takes 32,767 characters in a cell. */
const LONGEST_CELL = 32_000;
/** With any apostrophes before it, so that adding one can be undone. */
const FORMULA = /^'*(?:\s*[=+\-@＝＋－＠]|\t)/;

/** A leading apostrophe keeps a spreadsheet from running the text as a formula. */
function cell(text: string): string {
  if (text === '') return text;
  const safe = clip(plain(text), LONGEST_CELL);
  return FORMULA.test(safe) ? `'${safe}` : safe;
}
const uncell = (text: string): string =>
  text.startsWith("'") && FORMULA.test(text.slice(1)) ? text.slice(1) : text;

// Quoted whichever delimiter the reader's spreadsheet expects.
const encode = (rows: string[][], delimiter = ',', newline = '\r\n'): string =>
  stringify(rows, {delimiter, record_delimiter: newline, quoted_match: /^ |[,;\t\r\n]/});

export function* write(report: Report): Generator<string> {
  // Without the byte-order mark, Excel does not read UTF-8.
  yield `\ufeff${encode([Object.keys(COLUMNS)])}`;
  for (const file of filesWithRunEntry(report)) {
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
  for (const {
    kind,
    files: [{file = '', project = ''} = {}],
    text,
  } of listFindings(report.findings ?? [])) {
    const row: Row = {
      file,
      project,
      test: `(${FINDING_KINDS[kind].title})`,
      status: 'finding',
      duration_ms: '',
      crash: '',
      message: text,
    };
    yield encode([Object.values(row).map(cell)]);
  }
}

function rowOf({file, project, kept}: {file: string; project: string; kept?: boolean}, test: Verdict): Row {
  return {
    file,
    project,
    test: test.fullName,
    status: statusOf(test),
    duration_ms: String(test.duration ?? ''),
    crash: crashDetailOf(test)?.crash.cause.kind ?? '',
    message: isFlaky(test)
      ? `Flaky. ${test.earlierErrors?.[0] ?? ''}`.trim()
      : messageFor(test) || (kept ? 'Kept from an earlier run.' : ''),
  };
}

export function open(text: string): Patchable {
  const hint = /^sep=(.)\r?\n/.exec(text);
  const body = text.slice(hint?.[0].length);
  const {dialect, names, at, skipped} = findHeader(body, hint?.[1] ? [hint[1]] : DELIMITERS);
  const newline = /\r\n?|\n/.exec(body)?.[0] ?? '\r\n';
  const [header, ...lines] = split(
    body.slice(skipped),
    dialect,
    lineAt(text, text.length - body.length + skipped),
  );
  const blocks = names[at.test] === 'fullname' ? -1 : indexIn(names, BLOCK_COLUMNS);
  const failed = lines.map(({cells}) => cells[at.status] ?? '').find(status => /^fail(?:ed)?$/i.test(status));

  const render = (cells: string[], row: Partial<Row>): string => {
    const filled = Array.from(
      {length: Math.max(names.length, cells.length)},
      (_, index) => cells[index] ?? '',
    );
    for (const [column, value] of Object.entries({...row, status: failed ?? 'failed'}))
      if (at[column as keyof Row] >= 0) filled[at[column as keyof Row]] = cell(value);
    return encode([filled], dialect.delimiter, newline);
  };
  const entries = lines
    .filter(({cells}) => cells.some(Boolean))
    .map((line): Entry => {
      const get = (column: keyof Row): string | undefined =>
        at[column] < 0 ? undefined : uncell(line.cells[at[column]] ?? '');
      const status = get('status')?.trim() ?? '';
      const {names, ancestors} = namesFrom(
        blocks < 0 ? '' : uncell(line.cells[blocks] ?? ''),
        get('test') ?? '',
      );
      return {
        file: get('file') || undefined,
        project: get('project'),
        names,
        ancestors,
        status: /^fail/i.test(status) ? 'failed' : /^pass/i.test(status) ? 'passed' : 'other',
        message: get('message'),
        fail(verdict) {
          const {crash, message} = rowOf({file: '', project: ''}, verdict);
          line.raw = render(line.cells, {
            crash,
            message: [message, get('message')].filter(Boolean).join('\n\n'),
          });
        },
      };
    });
  const added: string[] = [];
  return {
    entries,
    files: [...new Set(entries.map(entry => entry.file))].filter(file => file !== undefined),
    absolute: false,
    add: (file, verdict) => void added.push(render([], rowOf(file, verdict))),
    text() {
      const unended = added.length > 0 && !/[\r\n]$/.test((lines.at(-1) ?? header)?.raw ?? '');
      return [
        hint?.[0] ?? '',
        body.slice(0, skipped),
        header?.raw ?? '',
        ...lines.map(line => line.raw),
        unended ? newline : '',
        ...added,
      ];
    },
  };
}

const indexIn = (names: readonly string[], wanted: readonly string[]): number =>
  wanted.map(name => names.indexOf(name)).find(index => index >= 0) ?? -1;

/** The first line with a test column and a status column; a title may stand above it. */
function findHeader(
  body: string,
  delimiters: readonly string[],
): {dialect: Dialect; names: string[]; at: Record<keyof Row, number>; skipped: number} {
  const lines = [...body.slice(0, 100_000).matchAll(/.+/g)].slice(0, 10);
  for (const {0: line, index: skipped} of lines) {
    for (const delimiter of delimiters) {
      const dialect = {delimiter, ltrim: line.includes(`${delimiter} `)};
      const names = cellsOf(line, dialect).map(name => name.toLowerCase().replace(/[^a-z]/g, ''));
      const places = Object.entries(COLUMNS).map(([column, known]) => [column, indexIn(names, known)]);
      const at = Object.fromEntries(places) as Record<keyof Row, number>;
      if (at.test >= 0 && at.status >= 0) return {dialect, names, at, skipped};
    }
  }
  throw new Error(
    `line ${lineAt(body, lines[0]?.index ?? 0)}: the header needs a column for the test (${COLUMNS.test.join(', ')}) and one for its status (${COLUMNS.status.join(', ')})`,
  );
}

function cellsOf(line: string, dialect: Dialect): string[] {
  try {
    return split(line, dialect)[0]?.cells ?? [];
  } catch {
    return [];
  }
}

/** Each record with its own text, so that untouched rows keep every byte. */
function split(body: string, dialect: Dialect, firstLine = 1): Array<{cells: string[]; raw: string}> {
  const options = {
    ...dialect,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
  };
  // Counting line ends is far quicker than asking the parser where each record lies.
  const lineEnd = new RegExp(LINE_END);
  let end = 0;
  const withText = (cells: string[]): {cells: string[]; raw: string} => {
    const start = end;
    let lines = cells.reduce((sum, text) => sum + (text.match(LINE_END)?.length ?? 0), 1);
    while (lines-- > 0) end = lineEnd.test(body) ? lineEnd.lastIndex : body.length;
    return {cells, raw: body.slice(start, end)};
  };
  try {
    return parse(body, options).map(withText);
  } catch (error) {
    // The parser names the line where it gave up, which for an open quote is the last.
    const {message, records} = error as Error & {records: number};
    if (records > 0) parse(body, {...options, to: records}).forEach(withText);
    throw new Error(`line ${firstLine - 1 + lineAt(body, end)}: ${message.replace(/ at line \d+/, '')}`, {
      cause: error,
    });
  }
}
