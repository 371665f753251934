import type {Document, Element, Node} from '@xmldom/xmldom';
import type {Verdict} from '#core/formats';
import {plain} from '#core/text';
import {messageFor} from '../runs/report';
import type {Entry, Patchable} from './format';
import {type Edit, readJunit} from './junit-document';
import {
  classnameOf,
  countsOf,
  element,
  fileProperty,
  problem,
  seconds,
  suiteFacts,
  testCase,
} from './junit-elements';
import {isTestFile, namesFrom} from './names';

export function open(text: string): Patchable {
  const entries: Entry[] = [];
  const suites = new Map<string, Edit>();
  const {root, text: serialize} = readJunit(text, (top, edit) => {
    suitesIn(top).forEach((suite, place) => {
      const editSuite = editor(edit, place);
      const cases = childrenOf(suite, 'testcase');
      const suiteFile = fileOf(suite, cases);
      const project = suite.getAttribute('package') ?? undefined;
      if (suiteFile) suites.set(`${project ?? ''}\0${suiteFile}`, editSuite);
      cases.forEach((node, index) => {
        const file = node.getAttribute('file') || suiteFile || labelledFile(node);
        if (file && file !== suiteFile) suites.set(`\0${file}`, editSuite);
        entries.push(new Case(node, file, project, editSuite, index, recount));
      });
    });
  });
  for (const entry of entries) entry.fromJest = root.getAttribute('name') === 'jest tests';

  function recount(node: Element, changes: Record<string, number>): void {
    const totals = new Set([root]);
    for (let parent = node.parentNode; parent?.nodeName === 'testsuite'; parent = parent.parentNode)
      totals.add(parent as Element);
    for (const suite of totals) {
      for (const [name, by] of Object.entries(changes)) {
        if (by !== 0 && (name === 'failures' || suite.hasAttribute(name)))
          suite.setAttribute(name, String(Math.max(0, (Number(suite.getAttribute(name)) || 0) + by)));
      }
    }
  }

  return {
    entries,
    files: [...new Set([...suites.keys()].map(key => key.slice(key.indexOf('\0') + 1)))],
    absolute: false,
    add(place, verdict, at) {
      const key = `${place.project}\0${place.file}`;
      let suite = (suites.get(key) ?? suites.get(`\0${place.file}`))?.();
      if (!suite && root.tagName === 'testsuites') {
        const document = documentOf(root);
        const fresh = element(document, 'testsuite', {
          ...suiteFacts(place, at),
          ...countsOf([]),
          time: seconds(0),
        });
        append(root, fresh, '  ');
        append(fresh, fileProperty(document, place.file), '    ');
        suites.set(key, () => fresh);
        suite = fresh;
      }
      suite ??= root;
      const node = testCase(documentOf(suite), verdict);
      if (fileOf(suite, []) !== plain(place.file)) node.setAttribute('file', plain(place.file));
      append(suite, node, '    ');
      recount(node, {tests: 1, failures: 1});
    },
    text: serialize,
  };
}

/** A class rather than a closure, so that it does not keep its DOM alive. */
class Case implements Entry {
  readonly names: Entry['names'];
  readonly ancestors: Entry['ancestors'];
  readonly status: Entry['status'];
  readonly message: string;

  constructor(
    node: Element,
    readonly file: string | undefined,
    readonly project: string | undefined,
    readonly suite: Edit,
    private readonly index: number,
    private readonly recount: (node: Element, changes: Record<string, number>) => void,
  ) {
    const [classname, name] = [node.getAttribute('classname') ?? '', node.getAttribute('name') ?? ''];
    // Two of our own classnames say nothing of describe blocks.
    const label =
      file && classname === classnameOf({file, project})
        ? file
        : classname === `${project}: ${name}`
          ? name
          : classname;
    ({names: this.names, ancestors: this.ancestors} = namesFrom(label, name));
    const failures = childrenOf(node, 'failure', 'error');
    this.status =
      failures.length > 0 ? 'failed' : childrenOf(node, 'skipped').length > 0 ? 'other' : 'passed';
    this.message = failures
      .map(failure => `${failure.getAttribute('message') ?? ''}\n${failure.textContent}`)
      .join('\n');
  }

  fail(verdict: Verdict): void {
    const node = childrenOf(this.suite(), 'testcase')[this.index] as Element;
    const skipped = childrenOf(node, 'skipped');
    skipped.forEach(child => node.removeChild(child));
    // The schema wants errors, then failures, then output.
    const before = childrenOf(node, 'error').at(-1)?.nextSibling;
    node.insertBefore(
      problem(documentOf(node), 'failure', messageFor(verdict)),
      before === undefined ? node.firstChild : before,
    );
    this.recount(node, {failures: this.status === 'failed' ? 0 : 1, skipped: skipped.length > 0 ? -1 : 0});
  }
}

const editor =
  (edit: Edit, place: number): Edit =>
  () =>
    suitesIn(edit())[place] as Element;
const documentOf = (node: Element): Document => node.ownerDocument as Document;
const suitesIn = (top: Element): Element[] => [
  top,
  ...childrenOf(top, 'testsuite', 'testsuites').flatMap(suitesIn),
];

function childrenOf(node: Element, ...names: string[]): Element[] {
  const found: Element[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling)
    if (names.includes(child.nodeName)) found.push(child as Element);
  return found;
}

function fileOf(suite: Element, cases: readonly Element[]): string | undefined {
  const property = childrenOf(suite, 'properties')
    .flatMap(properties => childrenOf(properties, 'property'))
    .find(node => node.getAttribute('name') === 'file');
  const stated = suite.getAttribute('file') || property?.getAttribute('value');
  if (stated) return stated;
  // jest-junit names a suite by its path if asked to, and otherwise by the describe block of its first test.
  const name = suite.getAttribute('name') ?? '';
  const first = cases[0];
  const isBlock = first?.getAttribute('name')?.startsWith(`${name} `);
  return isTestFile(name) && !isBlock ? name : undefined;
}

/** From jest-junit's `classNameTemplate: '{filepath}'`. */
function labelledFile(node: Element): string | undefined {
  const label = node.getAttribute('classname') ?? '';
  return isTestFile(label) && !node.getAttribute('name')?.startsWith(label) ? label : undefined;
}

/** After the last case, and so before any output of the suite, as the schema wants. */
function append(parent: Element, child: Element, indent: string): void {
  const line = (text: string): Node => documentOf(parent).createTextNode(`\n${text}`);
  if (!parent.firstChild) parent.appendChild(line(indent.slice(2)));
  let next: Node | null = null;
  const comesAfter = (node: Node): boolean =>
    node.nodeName.startsWith('system-') || node.nodeName === '#text';
  for (let node = parent.lastChild; node && comesAfter(node); node = node.previousSibling) next = node;
  parent.insertBefore(line(indent), next);
  parent.insertBefore(child, next);
}
