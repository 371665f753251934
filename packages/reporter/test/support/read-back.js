// Reads reports without the code under test.
const fs = require('node:fs');
const {DOMParser, onErrorStopParsing} = require('@xmldom/xmldom');
const {parse} = require('csv-parse/sync');

const read = path => fs.readFileSync(path, 'utf8');
const bytesOf = paths => Object.values(paths).map(path => fs.readFileSync(path, 'latin1'));
const all = (node, name) => Array.from(node.getElementsByTagName(name));
const xmlOf = path =>
  new DOMParser({onError: onErrorStopParsing, normalizeLineEndings: text => text}).parseFromString(
    read(path),
    'text/xml',
  );
const rowsOf = path => parse(read(path), {bom: true, columns: true});
const pageOf = path => JSON.parse(/id="jest-abort-data">(.*?)<\/script>/s.exec(read(path))[1]);

const READERS = {
  json: (path, root) =>
    JSON.parse(read(path)).testResults.flatMap(({name, assertionResults}) =>
      assertionResults.map(test => ({
        file: name.replace(root, '').replace(/^[\\/]/, ''),
        name: test.fullName,
        status: test.status.replace('pending', 'skipped'),
        message: test.failureMessages.join('\n'),
      })),
    ),
  junit: path =>
    all(xmlOf(path), 'testcase').map(node => ({
      file: node.parentNode.getAttribute('name'),
      name: node.getAttribute('name').replace(/^ /, ''),
      status:
        all(node, 'failure').length > 0 ? 'failed' : all(node, 'skipped').length > 0 ? 'skipped' : 'passed',
      message: node.textContent.trim(),
    })),
  csv: path =>
    rowsOf(path).map(({test, ...row}) => ({...row, name: test.replace(/^'(?='*(?:\s*[=+@-]|\t))/, '')})),
  html: path =>
    pageOf(path).files.flatMap(({file, tests}) =>
      tests.map(test => ({...test, file, name: test.path.join(' ')})),
    ),
};

const testsIn = (format, path, root = '/ci/app') => READERS[format](path, root);
/** 'status: file: full name' for each test. */
const linesIn = (...args) => testsIn(...args).map(({status, file, name}) => `${status}: ${file}: ${name}`);

// For each element: the attributes and the order of children that both common JUnit schemas allow.
const ALLOWED = {
  testsuites: [/^(?:name|tests|failures|errors|time)$/, /^(?:testsuite )*$/],
  testsuite: [
    /^(?:name|package|timestamp|tests|failures|errors|skipped|time)$/,
    /^(?:properties )?(?:testcase )*(?:system-out )?(?:system-err )?$/,
  ],
  properties: [/^$/, /^(?:property )+$/],
  property: [/^(?:name|value)$/, /^$/],
  testcase: [
    // No schema has `file` and `line`, which GitLab and Trunk read.
    /^(?:name|classname|time|file|line)$/,
    /^(?:skipped )?(?:error )*(?:failure )*(?:flakyFailure )*(?:system-out )*(?:system-err )*$/,
  ],
  failure: [/^(?:message|type)$/, /^$/],
  error: [/^(?:message|type)$/, /^$/],
  flakyFailure: [/^(?:message|type)$/, /^stackTrace $/],
  stackTrace: [/^$/, /^$/],
  skipped: [/^message$/, /^$/],
  'system-out': [/^$/, /^$/],
  'system-err': [/^$/, /^$/],
};
const REQUIRED = {testsuite: ['name', 'tests'], testcase: ['name'], property: ['name', 'value']};

/** What breaks the schemas, and totals that differ from the cases under them. */
function junitFaults(path) {
  // eslint-disable-next-line no-control-regex
  const faults = /[\0-\b\v\f\u000e-\u001f\ufffe\uffff]/.test(read(path))
    ? ['a character that XML forbids']
    : [];
  for (const node of all(xmlOf(path), '*')) {
    const {tagName} = node;
    const [attributes, order] = ALLOWED[tagName];
    const children = Array.from(node.childNodes, child => (child.tagName ? `${child.tagName} ` : '')).join(
      '',
    );
    if (!order.test(children)) faults.push(`${tagName} holds ${children}`);
    for (const {name} of Array.from(node.attributes))
      if (!attributes.test(name)) faults.push(`${tagName} has ${name}`);
    for (const name of REQUIRED[tagName] ?? [])
      if (!node.hasAttribute(name)) faults.push(`${tagName} lacks ${name}`);
    if (!tagName.startsWith('testsuite')) continue;
    const cases = all(node, 'testcase');
    const having = name => cases.filter(test => all(test, name).length > 0).length;
    const counts = {
      tests: cases.length,
      failures: having('failure'),
      errors: having('error'),
      skipped: having('skipped'),
    };
    for (const [name, count] of Object.entries(counts))
      if (node.hasAttribute(name) && node.getAttribute(name) !== String(count))
        faults.push(`${tagName} says ${name}=${node.getAttribute(name)}, not ${count}`);
  }
  return faults;
}

/** The totals that a Jest JSON report should have, counted from its results. */
function recounted({testResults: suites}) {
  const tests = suites.flatMap(suite => suite.assertionResults);
  const count = (items, ...statuses) => items.filter(({status}) => statuses.includes(status)).length;
  return {
    numTotalTests: tests.length,
    numFailedTests: count(tests, 'failed'),
    numPassedTests: count(tests, 'passed'),
    numPendingTests: count(tests, 'pending'),
    numTodoTests: count(tests, 'todo'),
    numTotalTestSuites: suites.length,
    numFailedTestSuites: count(suites, 'failed'),
    numPassedTestSuites: count(suites, 'passed', 'focused'),
    numPendingTestSuites: count(suites, 'skipped'),
    success: count(suites, 'failed') === 0,
  };
}

module.exports = {all, bytesOf, junitFaults, linesIn, pageOf, read, recounted, rowsOf, testsIn, xmlOf};
