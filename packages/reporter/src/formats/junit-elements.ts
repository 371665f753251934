import type {Document, Element} from '@xmldom/xmldom';
import type {FileReport, Verdict} from '#core/formats';
import {clip, fullName, plain} from '#core/text';
import {isFlaky, titlePathOf} from '#core/verdicts';
import {describeQuarantine, messageFor, statusOf, totalsOf} from '../runs/report';

export type Attributes = Record<string, string | number | undefined>;

export const seconds = (ms: number | null | undefined): string => (Math.max(0, ms ?? 0) / 1000).toFixed(3);

export function countsOf(files: readonly FileReport[]): {
  tests: number;
  failures: number;
  errors: number;
  skipped: number;
} {
  const {passed, failed, ...others} = totalsOf(files);
  const skipped = others.skipped + others.quarantined + others.todo + others['not run'];
  const errors = files.filter(file => file.error !== undefined).length;
  return {tests: passed + failed + skipped + errors, failures: failed, errors, skipped};
}

export function suiteFacts({file, project}: {file: string; project: string}, at: number): Attributes {
  return {
    name: file,
    package: project || undefined,
    timestamp: at ? new Date(at).toJSON()?.slice(0, 19) : undefined,
  };
}

export function element(document: Document, name: string, attributes: Attributes, text?: string): Element {
  const created = document.createElement(name);
  for (const [key, value] of Object.entries(attributes))
    if (value !== undefined) created.setAttribute(key, plain(String(value)));
  if (text) created.appendChild(document.createTextNode(plain(text)));
  return created;
}

const firstLineOf = (text: string): string => clip(plain(text).split('\n', 1)[0] ?? '', 500);

export function problem(document: Document, name: 'failure' | 'error', text: string): Element {
  return element(document, name, {message: firstLineOf(text)}, text);
}

/** Jenkins takes what follows the last dot for the class, and the rest for its package. */
export const classnameOf = ({file, project}: {file: string; project?: string}): string =>
  [...(project ? [project] : []), ...file.split('/')].map(part => part.replaceAll('.', '_')).join('.');

/** With a `classname`, the name needs no more than the test's own. Without, `prefix` goes before the usual one. */
export function testCase(
  document: Document,
  test: Verdict,
  {file, classname, prefix = ''}: {file?: string; classname?: string; prefix?: string} = {},
): Element {
  // jest-junit's default, with its leading space for a test outside any describe block.
  const name = classname ? fullName(titlePathOf(test)) : `${fullName(test.ancestorTitles)} ${test.title}`;
  const line = file === undefined ? undefined : (test.line ?? test.location?.line);
  const created = element(document, 'testcase', {
    classname: classname ?? prefix + name,
    name,
    time: seconds(test.duration),
    file,
    line,
  });
  const status = statusOf(test);
  const message = messageFor(test);
  if (status === 'failed') created.appendChild(problem(document, 'failure', message));
  else if (status !== 'passed')
    created.appendChild(element(document, 'skipped', {message: describeQuarantine(test)}, message));
  for (const error of isFlaky(test) ? (test.earlierErrors ?? ['']) : []) {
    const flaky = element(document, 'flakyFailure', {message: firstLineOf(error), type: 'Error'});
    created.appendChild(flaky).appendChild(element(document, 'stackTrace', {}, error));
  }
  const {output} = test;
  if (output && (status === 'failed' || status === 'quarantined' || isFlaky(test)))
    created.appendChild(element(document, 'system-out', {}, output));
  if (status === 'passed' && message) created.appendChild(element(document, 'system-err', {}, message));
  return created;
}

/** A suite's name does not say that it is a file. */
export function fileProperty(document: Document, file: string, kept = false): Element {
  const properties = element(document, 'properties', {});
  properties.appendChild(element(document, 'property', {name: 'file', value: file}));
  if (kept) properties.appendChild(element(document, 'property', {name: 'kept', value: 'true'}));
  return properties;
}
