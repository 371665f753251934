import type {Document, Element} from '@xmldom/xmldom';
import type {FileReport, Verdict} from '#core/formats';
import {clip, plain} from '#core/text';
import {fullName} from '#core/verdicts';
import {messageFor, statusOf, totalsOf} from '../runs/report';

export type Attributes = Record<string, string | number | undefined>;

export const seconds = (ms: number | null | undefined): string => (Math.max(0, ms ?? 0) / 1000).toFixed(3);

export function countsOf(files: readonly FileReport[]): {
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

export function problem(document: Document, name: 'failure' | 'error', text: string): Element {
  return element(document, name, {message: clip(plain(text).split('\n', 1)[0] ?? '', 500)}, text);
}

export function testCase(document: Document, test: Verdict): Element {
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

/** The schema has no attribute for a file, and a suite's name does not say that it is one. */
export function fileProperty(document: Document, file: string): Element {
  const properties = element(document, 'properties', {});
  properties.appendChild(element(document, 'property', {name: 'file', value: file}));
  return properties;
}
