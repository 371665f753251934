// The shape of Jest's --json.
import {z} from 'zod';
import {hasFailed} from '#core/attempts';
import {describeFinding} from '#core/findings';
import {type FileReport, lineAt, positionOfFault, type Verdict} from '#core/formats';
import {stringify} from '#core/protocol';
import {NO_SNAPSHOTS} from '#core/recovery';
import {oneLine} from '#core/text';
import {failureText, withoutDetails} from '#core/verdicts';
import {joinTo} from '../runs/paths';
import {flakyCount, type Report, totalsOf} from '../runs/report';
import type {Entry, Patchable} from './format';

const suiteSchema = z.object({
  name: z.string(),
  status: z.string().optional(),
  message: z.string().nullish(),
  assertionResults: z.array(
    z.object({
      ancestorTitles: z.array(z.string()).optional(),
      fullName: z.string(),
      status: z.string(),
      failureMessages: z.array(z.string()).nullish(),
      failureDetails: z.array(z.unknown()).nullish(),
    }),
  ),
});
const topSchema = z.object({numTotalTests: z.number(), testResults: z.array(z.unknown())});
type Suite = z.infer<typeof suiteSchema>;
type Stored = {testResults: Suite[]} & Record<string, unknown>;

export function* write(report: Report): Generator<string> {
  const {files, rootDir, interrupted, start, failures = [], findings = []} = report;
  const totals = totalsOf(files);
  const statuses = files.map(suiteStatus);
  const suites = (...wanted: string[]): number => statuses.filter(status => wanted.includes(status)).length;
  const head = {
    findings:
      findings.length > 0
        ? findings.map(finding => ({...finding, text: describeFinding(finding)}))
        : undefined,
    numFailedTestSuites: suites('failed'),
    numFailedTests: totals.failed,
    numFlakyTests: flakyCount(files) || undefined,
    numPassedTestSuites: suites('passed', 'focused'),
    numPassedTests: totals.passed,
    numPendingTestSuites: suites('skipped'),
    numPendingTests: totals.skipped + totals['not run'] + totals.quarantined,
    numQuarantinedTests: totals.quarantined || undefined,
    numRuntimeErrorTestSuites: files.filter(file => file.error !== undefined).length,
    numTodoTests: totals.todo,
    numTotalTestSuites: files.length,
    numTotalTests: files.reduce((sum, file) => sum + file.tests.length, 0),
    openHandles: [],
    runExecError: failures.length > 0 ? {message: failures.join('\n\n'), stack: null} : undefined,
    snapshot: snapshotTotals(report),
    startTime: start,
    success: suites('failed') === 0 && !interrupted && failures.length === 0,
  };
  yield `${JSON.stringify(head).slice(0, -1)},"testResults":[`;
  for (const [
    index,
    {file, tests, start: startTime, end: endTime, message, error, kept},
  ] of files.entries()) {
    yield `${index > 0 ? ',' : ''}{"assertionResults":[`;
    for (const [position, test] of tests.entries())
      yield `${position > 0 ? ',' : ''}${stringify({...withoutDetails(test), earlierErrors: test.earlierErrors, quarantined: test.quarantined, history: test.history})}`;
    const rest = {
      // Jest has this for the files that it measured nothing in.
      coverage: error !== undefined || statuses[index] === 'skipped' ? {} : undefined,
      endTime,
      kept,
      message,
      name: joinTo(rootDir, file),
      startTime,
      status: statuses[index],
      summary: '',
    };
    yield `],${JSON.stringify(rest).slice(1)}`;
  }
  yield `],"wasInterrupted":${interrupted}}\n`;
}

function suiteStatus(file: FileReport): string {
  if (hasFailed(file)) return 'failed';
  const pending = file.tests.filter(test => test.status === 'pending').length;
  return pending === 0 ? 'passed' : pending === file.tests.length ? 'skipped' : 'focused';
}

function snapshotTotals({files, rootDir}: Report): object {
  const all = files.map(({file, snapshot}) => ({
    ...NO_SNAPSHOTS,
    ...snapshot,
    filePath: joinTo(rootDir, file),
  }));
  type Counter = 'added' | 'matched' | 'unmatched' | 'updated' | 'unchecked';
  const sum = (name: Counter): number => all.reduce((total, snapshot) => total + snapshot[name], 0);
  const filesWith = (name: Counter | 'fileDeleted'): number => all.filter(snapshot => snapshot[name]).length;
  return {
    added: sum('added'),
    didUpdate: sum('updated') > 0,
    failure: sum('unchecked') + sum('unmatched') > 0,
    filesAdded: filesWith('added'),
    filesRemoved: filesWith('fileDeleted'),
    filesRemovedList: [],
    filesUnmatched: filesWith('unmatched'),
    filesUpdated: filesWith('updated'),
    matched: sum('matched'),
    total: sum('added') + sum('matched') + sum('unmatched') + sum('updated'),
    unchecked: sum('unchecked'),
    uncheckedKeysByFile: all.flatMap(({filePath, uncheckedKeys: keys}) =>
      keys.length > 0 ? {filePath, keys} : [],
    ),
    unmatched: sum('unmatched'),
    updated: sum('updated'),
  };
}

const TEST_COUNTERS: Record<string, string> = {
  passed: 'numPassedTests',
  failed: 'numFailedTests',
  todo: 'numTodoTests',
};
const SUITE_COUNTERS: Record<string, string> = {
  failed: 'numFailedTestSuites',
  skipped: 'numPendingTestSuites',
};

export function open(text: string): Patchable {
  const json = parse(text);
  const bump = (name: string, by: number): void =>
    void (json[name] = Math.max(0, (Number(json[name]) || 0) + by));
  const failSuite = (suite: Suite, verdict: Verdict): void => {
    bump(SUITE_COUNTERS[suite.status ?? ''] ?? 'numPassedTestSuites', -1);
    bump('numFailedTestSuites', 1);
    suite.status = 'failed';
    suite.message = (suite.message ? `${suite.message}\n` : '') + failureText(verdict);
    json.success = false;
  };
  const entries = json.testResults.flatMap(suite =>
    suite.assertionResults.map((test): Entry => ({
      file: suite.name,
      suite,
      names: [test.fullName],
      ancestors: test.ancestorTitles,
      status: test.status === 'passed' || test.status === 'failed' ? test.status : 'other',
      message: test.failureMessages?.join('\n') ?? '',
      fail(verdict) {
        bump(TEST_COUNTERS[test.status] ?? 'numPendingTests', -1);
        bump('numFailedTests', 1);
        test.status = 'failed';
        test.failureMessages = [...verdict.failureMessages, ...(test.failureMessages ?? [])];
        test.failureDetails = [...verdict.failureDetails, ...(test.failureDetails ?? [])];
        failSuite(suite, verdict);
      },
    })),
  );
  const byName = new Map(json.testResults.map(suite => [suite.name, suite]));
  return {
    entries,
    files: [...byName.keys()],
    absolute: true,
    add({file: name}, verdict, at) {
      let suite = byName.get(name);
      if (!suite) {
        at ||= Number(json.startTime) || 0;
        const fresh = {
          assertionResults: [],
          endTime: at,
          message: '',
          name,
          startTime: at,
          status: 'failed',
          summary: '',
        };
        json.testResults.push((suite = fresh));
        byName.set(name, suite);
        bump('numTotalTestSuites', 1);
        bump('numFailedTestSuites', 1);
      }
      suite.assertionResults.push(verdict);
      bump('numTotalTests', 1);
      bump('numFailedTests', 1);
      failSuite(suite, verdict);
    },
    text() {
      const [, newline = '\n', indent] = /^\s*\{(\r?\n)([ \t]+)/.exec(text) ?? [];
      return [
        indent ? JSON.stringify(json, null, indent).replaceAll('\n', newline) : JSON.stringify(json),
        text.slice(text.trimEnd().length),
      ];
    },
  };
}

/** Returns what was read rather than zod's copy, which would drop and reorder keys. */
function parse(text: string): Stored {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const {message} = error as Error;
    throw new Error(`line ${lineAt(text, positionOfFault(message, text))}: ${oneLine(message)}`, {
      cause: error,
    });
  }
  check(topSchema, json);
  // One at a time, so that zod's copies do not add up.
  (json as Stored).testResults.forEach((suite, index) => check(suiteSchema, suite, 'testResults', index));
  return json as Stored;
}

function check(schema: z.ZodType, value: unknown, ...path: PropertyKey[]): void {
  const [issue] = schema.safeParse(value).error?.issues ?? [];
  if (issue) throw new Error(`${[...path, ...issue.path].join('.') || 'top level'}: ${issue.message}`);
}
