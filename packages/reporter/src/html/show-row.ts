/// <reference lib="dom" />
import type {Page, PageTest, Row, RowTools, Tools} from './page-data';

/** Runs in the browser: one test's line, and what opens under it. */
export function rowTools(
  {rootDir}: Page,
  rows: readonly Row[],
  {make, time, labelOf, viewOf, linkTo}: Tools,
): RowTools {
  const MOST_LINKS = 10;
  const HISTORY = {
    new: 'new',
    flaky: 'known to be flaky',
    'default-branch': 'also failing on the default branch',
  };
  const MOST_COLOURED_LINES = 2000;
  const HIDDEN_FRAME =
    /\n +at (?:.*[( ])?(?:node:|(?:.*[\\/])?node_modules[\\/](?:@jest[\\/]|jest-)|<anonymous>).*/g;
  const CODE_FRAME = /^[ >]*\d+ \|.*/gm;
  const root = rootDir + (rootDir.includes('\\') ? '\\' : '/');
  // Only in stack frames: anywhere else the path may be what the test compared.
  const shortened = (message: string): string =>
    message
      .replace(HIDDEN_FRAME, '')
      .replace(/^[ |]*at .*/gm, frame => (root.length > 2 ? frame.replace(root, '') : frame));

  /** Each with its heading. A test with nothing but a failure needs none. */
  const sectionsOf = ({
    message,
    printed,
    tries = [],
    output,
    command,
    status,
  }: PageTest): Array<[string, string]> => {
    const last = shortened(printed ?? message ?? '')
      .replace(`\nRun just this: ${command}`, '')
      .replace(/\n{3}(?= *>? *\d+ \|)/, '\n\n');
    const sections: Array<[string, string]> = [
      [tries.length > 0 ? `Try ${tries.length + 1}: ${status}` : '', last],
      ...tries.map((error, index): [string, string] => [`Try ${index + 1}: failed`, shortened(error)]),
      ['Console output', output?.trimEnd() ?? ''],
    ];
    return sections.filter(([heading, text]) => text !== '' || heading.startsWith('Try'));
  };

  const coloured = (text: string): HTMLElement => {
    const lines = text.split(/(?<=\n)/);
    let inDiff = false;
    const spans = lines.slice(0, MOST_COLOURED_LINES).map(line => {
      inDiff ||= /^- (?:Expected|Snapshot)\b/.test(line);
      if (/^ *> *\d+ \|/.test(line)) return make('b', '', line);
      if (/^(?:Expected|Snapshot)(?! name)[\w ]*:/.test(line) || (inDiff && line.startsWith('- ')))
        return make('span', 'passed', line);
      return /^Received[\w ]*:/.test(line) || (inDiff && line.startsWith('+ '))
        ? make('span', 'failed', line)
        : line;
    });
    const pre = make('pre', '');
    // A code frame scrolls, since its ^ would point at nothing once it wraps.
    let frame: HTMLElement | undefined;
    spans.forEach((span, index) => {
      const isCode =
        /^[ >]*\d+ \|/.test(lines[index] ?? '') || (frame && /^ +\| +\^/.test(lines[index] ?? ''));
      frame = isCode ? (frame ?? pre.appendChild(make('span', 'frame'))) : undefined;
      (frame ?? pre).append(span);
    });
    pre.append(lines.slice(MOST_COLOURED_LINES).join(''));
    return pre;
  };

  const commandBar = (row: Row): HTMLElement => {
    const {file, test} = row;
    const link = linkTo(viewOf(file, row), 'Link');
    if (!test.command) return make('div', 'command', link);
    const [code, button] = [make('code', '', test.command), make('button', '', 'Copy')];
    const copy = async (): Promise<void> => {
      try {
        await navigator.clipboard.writeText(test.command ?? '');
        button.textContent = 'Copied';
      } catch {
        // A page that came by plain HTTP has no clipboard.
        getSelection()?.selectAllChildren(code);
        button.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
      }
    };
    button.addEventListener('click', () => void copy());
    return make('div', 'command', code, button, link);
  };

  const rowFor: RowTools['rowFor'] = (row, open) => {
    const {file, test, kinds, findings} = row;
    const {crash, status, history, quarantine} = test;
    const label = kinds.at(-1) ?? status;
    const colour =
      status === 'failed' && label !== 'crashed'
        ? status
        : label === 'flaky' || label === 'crashed'
          ? label
          : status.replace(' ', '-');
    const sections = [
      ...sectionsOf(test),
      ...findings.map(({title, text}): [string, string] => [`Finding: ${title}`, text]),
    ];
    const title = test.path.join(' › ');
    const line = make(
      sections.length > 0 ? 'summary' : 'div',
      'row',
      make('span', colour, label),
      // A click on any other title opens its row.
      sections.length > 0 ? make('span', 'title', title) : linkTo(viewOf(file, row), title, 'title'),
      make('span', 'quiet', linkTo(viewOf(file), labelOf(file)), file.kept ? ' (kept)' : ''),
      make('span', 'quiet', test.ms === undefined ? '' : time(test.ms)),
    );
    if (crash) {
      const facts = `${crash.culprit ? ` ${crash.culprit}.` : ''} Crashed again: ${crash.recurrence}`;
      line.append(make('span', 'quiet', make('span', `cause ${colour}`, crash.cause), facts));
    }
    const tags = [
      ...(history ? [HISTORY[history]] : []),
      ...new Set(findings.map(finding => finding.title)),
    ].filter(tag => tag !== label);
    if (tags.length > 0 || quarantine)
      line.append(make('span', 'quiet', ...tags.map(tag => make('span', 'tag', tag)), quarantine ?? ''));
    if (sections.length === 0) return line;
    const body = sections.flatMap(([heading, text]) => [
      ...(heading ? [make('h3', '', heading)] : []),
      ...(text ? [coloured(text)] : []),
    ]);
    return Object.assign(make('details', '', line, commandBar(row), ...body), {open});
  };

  const findingFor: RowTools['findingFor'] = finding => {
    const {title, fails, text, about = []} = finding;
    const own = rows.filter(({findings}) => findings.includes(finding));
    const links = [
      ...own.map(row => linkTo(viewOf(row.file, row), `${labelOf(row.file)} › ${row.test.path.join(' › ')}`)),
      ...about
        .filter(({file, project}) => !own.some(row => row.file.file === file && row.file.project === project))
        .map(place => linkTo(viewOf(place), labelOf(place))),
    ];
    return make(
      'div',
      'finding',
      make('b', fails ? 'failed' : 'flaky', title),
      make('span', '', text),
      make('span', 'quiet', ...links.slice(0, MOST_LINKS)),
    );
  };

  const textOf: RowTools['textOf'] = ({file, test, findings}) => {
    const more =
      test.message || test.tries ? sectionsOf(test).map(([, text]) => text.replace(CODE_FRAME, '')) : [];
    return [
      labelOf(file),
      test.path.join(' › '),
      test.crash?.cause,
      test.quarantine,
      ...more,
      ...findings.map(({title, text}) => `${title} ${text}`),
    ].join(' ');
  };
  return {rowFor, findingFor, textOf};
}
