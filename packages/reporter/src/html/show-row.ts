/// <reference lib="dom" />
import type {Page, PageTest, Row, RowTools, Tools} from './page-data';

/** Runs in the browser: one test's line, and what opens under it. */
export function rowTools({rootDir}: Page, {make, time, labelOf, viewOf}: Tools): RowTools {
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
    return make('pre', '', ...spans, lines.slice(MOST_COLOURED_LINES).join(''));
  };

  const commandBar = ({file, test}: Row): HTMLElement => {
    const view = Object.entries(viewOf(file, test)).filter(([, value]) => value);
    const link = Object.assign(make('a', '', 'Link'), {href: `#${new URLSearchParams(view).toString()}`});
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
    const {file, test, kinds} = row;
    const {crash, status} = test;
    const label = kinds[1] ?? status;
    const colour = label === 'cut off' ? 'failed' : label.replace(' ', '-');
    const sections = sectionsOf(test);
    const line = make(
      sections.length > 0 ? 'summary' : 'div',
      'row',
      make('span', colour, label),
      make('span', 'title', test.path.join(' › ')),
      make('span', 'quiet', labelOf(file) + (file.kept ? ' (kept)' : '')),
      make('span', 'quiet', test.ms === undefined ? '' : time(test.ms)),
    );
    if (crash) {
      const facts = `${crash.culprit ? ` ${crash.culprit}.` : ''} Crashed again: ${crash.recurrence}`;
      line.append(make('span', 'quiet', make('span', `cause ${colour}`, crash.cause), facts));
    }
    if (sections.length === 0) return line;
    const body = sections.flatMap(([heading, text]) => [
      ...(heading ? [make('h3', '', heading)] : []),
      ...(text ? [coloured(text)] : []),
    ]);
    return Object.assign(make('details', '', line, commandBar(row), ...body), {open});
  };

  const textOf: RowTools['textOf'] = ({file, test}) => {
    const more =
      test.message || test.tries ? sectionsOf(test).map(([, text]) => text.replace(CODE_FRAME, '')) : [];
    return [labelOf(file), test.path.join(' › '), test.crash?.cause, ...more].join(' ');
  };
  return {rowFor, textOf};
}
