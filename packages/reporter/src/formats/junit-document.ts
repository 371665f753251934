// A JUnit file as one small DOM for each suite. One DOM for a million tests would take gigabytes, and this
// way a suite that is not edited keeps every byte.
import {type Document, DOMParser, type Element, XMLSerializer} from '@xmldom/xmldom';
import {lineAt} from '#core/formats';
import {clip} from '#core/text';

/** Returns the top element of a piece, and marks the piece to be serialised again. */
export type Edit = () => Element;

export interface JunitDocument {
  /** The top element, without the suites that are pieces of their own. */
  root: Element;
  text: () => Iterable<string>;
}

const GAP = '<?jest-abort suite?>';
const MARKS = /<!--|<!\[CDATA\[|<\?|<\/?testsuite(?=[\s/>])/g;
const ENDS: Record<string, string> = {'<!--': '-->', '<![CDATA[': ']]>', '<?': '?>'};
const TAG_END = /"[^"]*"|'[^']*'|>/g;

/** Calls `visit` for each piece. Throws an Error that names the line of any fault. */
export function readJunit(text: string, visit: (top: Element, edit: Edit) => void): JunitDocument {
  const pieces: Array<{source: string; edited?: Document}> = [];
  let shell = '';
  let from = 0;
  for (const [start, end] of text.includes(GAP) ? [] : suiteRanges(text)) {
    pieces.push({source: text.slice(start, end)});
    shell += text.slice(from, start) + GAP;
    from = end;
  }
  // Only the whole text gives the right line for a fault.
  const parsePiece = (source: string, xmlns?: Record<string, string>): Document => {
    try {
      return parse(source, false, xmlns);
    } catch (error) {
      parse(text, true);
      throw error;
    }
  };
  const document = parsePiece(shell + text.slice(from));
  const root = topOf(document);
  if (root.tagName !== 'testsuites' && root.tagName !== 'testsuite')
    throw new Error(`its top element is <${root.tagName}>, not <testsuites>`);
  const declared = Array.from(root.attributes).filter(({prefix}) => prefix === 'xmlns');
  const xmlns = Object.fromEntries(declared.map(({localName, value}) => [localName ?? '', value]));
  for (const piece of pieces)
    visit(topOf(parsePiece(piece.source, xmlns)), () =>
      topOf((piece.edited ??= parsePiece(piece.source, xmlns))),
    );
  visit(root, () => root);

  return {
    root,
    *text() {
      const crlf = text.includes('\r\n');
      // It was read as UTF-8, so under any other declared encoding only ASCII is safe to add.
      const legacy = /^\s*<\?xml[^>]*encoding=["'](?!utf)/i.test(text) && !/[^\0-~]/.test(text);
      const serialize = (edited: Document): string => {
        const xml = new XMLSerializer().serializeToString(edited).trimEnd();
        const safe = legacy ? xml.replace(/[^\0-~]/gu, char => `&#${char.codePointAt(0)};`) : xml;
        return crlf ? safe.replaceAll('\n', '\r\n') : safe;
      };
      const parts = pieces.length > 0 ? serialize(document).split(GAP) : [serialize(document)];
      for (const [index, part] of parts.entries()) {
        const piece = pieces[index];
        yield part + (piece?.edited ? serialize(piece.edited) : (piece?.source ?? ''));
      }
      yield text.slice(text.trimEnd().length);
    },
  };
}

const topOf = (document: Document): Element => document.documentElement as Element;

/** Where each outermost <testsuite> inside <testsuites> starts and ends. The parser checks all the rest. */
function* suiteRanges(text: string): Generator<[number, number]> {
  const [marks, tagEnd] = [new RegExp(MARKS), new RegExp(TAG_END)];
  let [depth, start] = [0, 0];
  const wrapper = text.indexOf('<testsuites');
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    const closer = ENDS[mark[0]];
    if (closer) {
      const end = text.indexOf(closer, marks.lastIndex);
      if (end < 0) return;
      marks.lastIndex = end;
      continue;
    }
    if (wrapper < 0 || mark.index < wrapper) return;
    tagEnd.lastIndex = marks.lastIndex;
    let token = tagEnd.exec(text);
    while (token && token[0] !== '>') token = tagEnd.exec(text);
    if (!token) return;
    marks.lastIndex = tagEnd.lastIndex;
    if (depth === 0) start = mark.index;
    depth += mark[0] === '</testsuite' ? -1 : text[token.index - 1] === '/' ? 0 : 1;
    if (depth < 0) return;
    if (depth === 0) yield [start, marks.lastIndex];
  }
}

function parse(text: string, locator: boolean, xmlns?: Record<string, string>): Document {
  const parser = new DOMParser({
    locator,
    xmlns,
    // XML 1.0: other line separators are text, and stay as they are.
    normalizeLineEndings: source => source.replace(/\r\n?/g, '\n'),
    onError(level, message) {
      if (level !== 'warning' || !message.includes('replacement character')) throw new Error(message);
    },
  });
  const body = text.trimStart();
  try {
    return parser.parseFromString(body, 'text/xml');
  } catch (error) {
    const {message, locator} = error as Error & {locator?: {lineNumber?: number}};
    const cause = /^Reporting \w+ "(.*)" caused /s.exec(message)?.[1] ?? message;
    const line = lineAt(text, text.length - body.length) - 1 + (locator?.lineNumber || 1);
    throw new Error(`line ${line}: ${clip(cause, 300)}`, {cause: error});
  }
}
