// A reporter that writes all it is told to `events.jsonl`, for comparing two runs.
const {appendFileSync, writeFileSync} = require('node:fs');
const {relative} = require('node:path');
const {isNativeError} = require('node:util').types;

const FILE = 'events.jsonl';

function write(event, test, data) {
  const file = test && relative(process.cwd(), test.path);
  appendFileSync(FILE, `${JSON.stringify({event, file, data})}\n`);
}

/** JSON alone would show an Error as an empty object. */
function describeError(error) {
  if (typeof error !== 'object' || error === null) return error;
  const {message, stack, name, code, cause} = error;
  return {isError: isNativeError(error), name, message, stack, code, cause: describeError(cause)};
}

module.exports = class EventReporter {
  onRunStart({numTotalTestSuites}, {showStatus}) {
    writeFileSync(FILE, '');
    write('run-start', undefined, {numTotalTestSuites, showStatus});
  }

  onTestFileStart(test) {
    write('file-start', test);
  }

  onTestCaseStart(test, info) {
    write('case-start', test, info);
  }

  onTestCaseResult(test, result) {
    write('case-result', test, result);
  }

  onTestFileResult(test, {coverage, v8Coverage, testExecError, ...result}) {
    const covered = Boolean(coverage ?? v8Coverage);
    write('file-result', test, {...result, covered, testExecError: describeError(testExecError)});
  }

  onRunComplete(contexts, {numFailedTests, numPassedTests, numPendingTests, snapshot}) {
    write('run-complete', undefined, {numFailedTests, numPassedTests, numPendingTests, snapshot});
  }
};
