import {type Document, DOMImplementation, DOMParser, type Element, XMLSerializer} from '@xmldom/xmldom';
import type {FileReport, Verdict} from '../../../core/dist/formats';
import {fullName} from '../../../core/dist/identity';
import {clip, plain} from '../../../core/dist/text';
import type {Entry, Patchable} from '../format';
import {FILE_ERROR, messageFor, type Report, statusOf, totalsOf} from '../report';

type Attributes = Record<string, string | number | undefined>;

const seconds = (ms: number | null | undefined): string => (Math.max(0, ms ?? 0) / 1000).toFixed(3);

export function* write({files, start, end}: Report): Generator<string> {
  const document = new DOMImplementation().createDocument(null, '');
  const serializer = new XMLSerializer();
  const opening = (name: string, attributes: Attributes): string =>
    serializer.serializeToString(element(document, name, attributes)).replace(/\/>$/, '>');
  const {tests, failures, errors} = countsOf(files);

  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `${opening('testsuites', {name: 'jest tests', tests, failures, errors, time: seconds(end - start)})}\n`;
  for (const file of files) {
    yield `  ${opening('testsuite', {...suiteFacts(file, file.start), ...countsOf([file]), time: seconds(file.end - file.start)})}\n`;
    for (const test of file.tests) yield `    ${serializer.serializeToString(testCase(document, test))}\n`;
    if (file.error !== undefined) {
      const broken = element(document, 'testcase', {
        classname: FILE_ERROR,
        name: file.file,
        time: seconds(0),
      });
      broken.appendChild(problem(document, 'error', file.error));
      yield `    ${serializer.serializeToString(broken)}\n`;
    }
    yield '  </testsuite>\n';
  }
  yield '</testsuites>\n';
}

function countsOf(files: readonly FileReport[]): {
  tests: number;
  failures: number;
  errors: number;
  skipped: number;
} {
  const {passed, failed, ...others} = totalsOf(files);
  const skipped = others.skipped + others.todo + others['not run'];
  const errors = files.filter(file => file.error !== undefined).length;
  return {tests: passed + failed + skipped + errors, failures: failed, errors, skipped};
}

/** The schema has no attribute for a case's file, so the suite is named after it. */
function suiteFacts({file, project}: {file: string; project: string}, at: number): Attributes {
  return {name: file, package: project || undefined, timestamp: new Date(at).toJSON()?.slice(0, 19)};
}

function element(document: Document, name: string, attributes: Attributes, text?: string): Element {
  const created = document.createElement(name);
  for (const [key, value] of Object.entries(attributes))
    if (value !== undefined) created.setAttribute(key, plain(String(value)));
  if (text) created.appendChild(document.createTextNode(plain(text)));
  return created;
}

function problem(document: Document, name: 'failure' | 'error', text: string): Element {
  return element(document, name, {message: clip(plain(text).split('\n', 1)[0] ?? '', 500)}, text);
}

function testCase(document: Document, test: Verdict): Element {
  // jest-junit's default, with its leading space for a test outside any describe block.
  const name = `${fullName(test.ancestorTitles)} ${test.title}`;
  const created = element(document, 'testcase', {classname: name, name, time: seconds(test.duration)});
  const status = statusOf(test);
  const message = messageFor(test);
  if (status === 'failed') created.appendChild(problem(document, 'failure', message));
  else if (status !== 'passed') created.appendChild(element(document, 'skipped', {}, message));
  else if (message) created.appendChild(element(document, 'system-err', {}, message));
  return created;
}

export function open(text: string): Patchable {
  const document = parse(text);
  const root = document.documentElement as Element;
  const suites = new Map<string, Element>();
  for (const suite of document.getElementsByTagName('testsuite')) {
    const file = fileOf(suite);
    if (file) suites.set(`${suite.getAttribute('package') ?? ''}\0${file}`, suite);
  }
  const entries = Array.from(document.getElementsByTagName('testcase'), (node): Entry => {
    const suite = node.parentNode as Element;
    const failures = childrenOf(node, 'failure', 'error');
    const skipped = childrenOf(node, 'skipped');
    return {
      file: node.getAttribute('file') || fileOf(suite),
      project: suite.getAttribute('package') ?? undefined,
      name: (node.getAttribute('name') ?? '').replace(/^ /, ''),
      status: failures.length > 0 ? 'failed' : skipped.length > 0 ? 'other' : 'passed',
      message: failures.map(failure => failure.textContent).join('\n'),
      fail(verdict) {
        skipped.forEach(child => node.removeChild(child));
        node.insertBefore(problem(document, 'failure', messageFor(verdict)), node.firstChild);
        recount(node, {failures: failures.length > 0 ? 0 : 1, skipped: skipped.length > 0 ? -1 : 0});
      },
    };
  });
  const append = (parent: Element, child: Element, indent: string): void => {
    const closing = parent.lastChild?.nodeValue?.trim() === '' ? parent.lastChild : null;
    parent.insertBefore(document.createTextNode(`\n${indent}`), closing);
    parent.insertBefore(child, closing);
    if (!closing) parent.appendChild(document.createTextNode(`\n${indent.slice(2)}`));
  };
  const ofFile = new Map(
    Array.from(document.getElementsByTagName('testcase'), node => [
      node.getAttribute('file'),
      node.parentNode as Element,
    ]),
  );
  return {
    entries,
    files: [...new Set(entries.flatMap(entry => entry.file ?? []))],
    absolute: false,
    add(place, verdict, at) {
      const key = `${place.project}\0${place.file}`;
      let suite = root.tagName === 'testsuite' ? root : (suites.get(key) ?? ofFile.get(place.file));
      if (!suite) {
        suite = element(document, 'testsuite', {...suiteFacts(place, at), ...countsOf([]), time: seconds(0)});
        append(root, suite, '  ');
        suites.set(key, suite);
      }
      const node = testCase(document, verdict);
      if (fileOf(suite) !== place.file) node.setAttribute('file', plain(place.file));
      append(suite, node, '    ');
      recount(node, {tests: 1, failures: 1});
    },
    text() {
      const xml = new XMLSerializer().serializeToString(document).trimEnd();
      return [text.includes('\r\n') ? xml.replaceAll('\n', '\r\n') : xml, text.slice(text.trimEnd().length)];
    },
  };
}

function parse(text: string): Document {
  const parser = new DOMParser({
    // XML 1.0: other line separators are text, and stay as they are.
    normalizeLineEndings: source => source.replace(/\r\n?/g, '\n'),
    onError(level, message) {
      if (level !== 'warning' || !message.includes('replacement character')) throw new Error(message);
    },
  });
  let document: Document;
  try {
    document = parser.parseFromString(text.trimStart(), 'text/xml');
  } catch (error) {
    const {message, locator} = error as Error & {locator?: {lineNumber?: number}};
    const cause = /^Reporting \w+ "(.*)" caused /s.exec(message)?.[1] ?? message;
    throw new Error(`line ${locator?.lineNumber || 1}: ${clip(cause, 300)}`, {cause: error});
  }
  const top = document.documentElement?.tagName;
  if (top !== 'testsuites' && top !== 'testsuite')
    throw new Error(`its top element is <${top}>, not <testsuites>`);
  return document;
}

function fileOf(suite: Element): string | undefined {
  const name = suite.getAttribute('name') ?? '';
  // jest-junit names a suite after its first describe block, which only by chance looks like a test file.
  const isOurs =
    suite.attributes.item(0)?.name === 'name' &&
    suite.attributes.item(suite.attributes.length - 1)?.name === 'time';
  return (
    suite.getAttribute('file') ||
    (isOurs || /(?:[./](?:test|spec)|__tests__[\\/].*)\.[cm]?[jt]sx?$/.test(name) ? name : undefined)
  );
}

function childrenOf(node: Element, ...names: string[]): Element[] {
  return Array.from(node.childNodes).filter((child): child is Element => names.includes(child.nodeName));
}

function recount(node: Element, changes: Record<string, number>): void {
  for (let parent = node.parentNode; parent?.nodeName.startsWith('testsuite'); parent = parent.parentNode) {
    const suite = parent as Element;
    for (const [name, by] of Object.entries(changes)) {
      if (by !== 0 && (name === 'failures' || suite.hasAttribute(name)))
        suite.setAttribute(name, String(Math.max(0, (Number(suite.getAttribute(name)) || 0) + by)));
    }
  }
}
