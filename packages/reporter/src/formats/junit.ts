import {DOMImplementation, XMLSerializer} from '@xmldom/xmldom';
import {listFindings} from '#core/findings';
import {FILE_ERROR} from '#core/run-folder';
import {groupBy} from '#core/system';
import {fileKey} from '#core/text';
import {filesWithRunEntry} from '../runs/file-from';
import type {Report} from '../runs/report';
import type {WriteOptions} from './format';
import {
  type Attributes,
  classnameOf,
  countsOf,
  element,
  fileProperty,
  problem,
  seconds,
  suiteFacts,
  testCase,
} from './junit-elements';

export {open} from './junit-patch';

export function* write(report: Report, {junitClassname}: WriteOptions = {}): Generator<string> {
  const {start, end} = report;
  const files = filesWithRunEntry(report);
  const document = new DOMImplementation().createDocument(null, '');
  const serializer = new XMLSerializer();
  const opening = (name: string, attributes: Attributes): string =>
    serializer.serializeToString(element(document, name, attributes)).replace(/\/>$/, '>');
  const {tests, failures, errors} = countsOf(files);
  const findings = groupBy(
    listFindings(report.findings ?? []).flatMap(({files, text}) => files.map(file => ({file, text}))),
    ({file}) => fileKey(file),
  );

  const copies = groupBy(files, ({file}) => file);

  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `${opening('testsuites', {name: 'jest tests', tests, failures, errors, time: seconds(end - start)})}\n`;
  for (const file of files) {
    yield `  ${opening('testsuite', {...suiteFacts(file, file.start), ...countsOf([file]), time: seconds(file.end - file.start)})}\n`;
    yield `    ${serializer.serializeToString(fileProperty(document, file.file, file.kept))}\n`;
    // GitLab ignores `package`, and would drop one of the copies.
    const prefix = file.project && copies.get(file.file)?.length !== 1 ? `${file.project}: ` : '';
    const place = {
      file: file.file,
      prefix,
      classname: junitClassname === 'file' ? classnameOf(file) : undefined,
    };
    for (const test of file.tests)
      yield `    ${serializer.serializeToString(testCase(document, test, place))}\n`;
    if (file.error !== undefined) {
      const broken = element(document, 'testcase', {
        classname: prefix + FILE_ERROR,
        name: file.file,
        time: seconds(0),
        file: file.file,
      });
      broken.appendChild(problem(document, 'error', file.error));
      yield `    ${serializer.serializeToString(broken)}\n`;
    }
    const found = findings.get(fileKey(file))?.map(({text}) => text);
    if (found)
      yield `    ${serializer.serializeToString(element(document, 'system-err', {}, found.join('\n\n')))}\n`;
    yield '  </testsuite>\n';
  }
  yield '</testsuites>\n';
}
