// Reports and crash log lines, made without running Jest.
const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {dirname, join} = require('node:path');
const {blankVerdict} = require('../../../core/src/verdicts/kinds');
const {patchReports, readCrashLog, writeReports} = require('../../src');

const START = Date.UTC(2026, 0, 1);
const FORMATS = ['json', 'junit', 'csv', 'html'];
const SEGFAULT = 'The worker was killed by SIGSEGV';

/** Titles that have broken some format or other. */
const HOSTILE = [
  '</script><script>window.hacked = 1</script>',
  '<img src="x.png" onerror="window.hacked = 1"> <!-- ]]> &amp;',
  '=SUM(A1:A9)',
  "'=quoted",
  ' @cmd',
  '-1',
  'a,b;c\td "e"',
  'two\nlines',
  '\u001b[31mred\u001b[0m',
  'nul\0 bell\u0007 half\ud800 \uffff',
  'Größe 日本語 😀 \u2028',
  '$& $1 .* (',
];
/** The same as they read in a report. */
const SHOWN = HOSTILE.with(8, 'red').with(9, 'nul\\u0000 bell\\u0007 half\\ud800 \\uffff');

/** A title path is given as 'block > title'. */
const pathOf = title => (Array.isArray(title) ? title : title.split(' > '));

function verdict(title, status = 'passed', message = 'Error: no') {
  return {
    ...blankVerdict(pathOf(title), status),
    duration: 5,
    failureMessages: status === 'failed' ? [message] : [],
  };
}

function file(name, tests, rest) {
  const verdicts = tests.map(test => (test.status ? test : verdict(test)));
  return {
    file: name,
    project: '',
    start: START,
    end: START + 1000,
    tests: verdicts,
    message: '',
    spans: [],
    ...rest,
  };
}

function report(files, rest) {
  return {rootDir: '/ci/app', start: START, end: START + 2000, interrupted: false, notes: [], files, ...rest};
}

function crash(name, title, {occurrence = 0, ...rest} = {}) {
  const titlePath = pathOf(title);
  return {
    version: 1,
    status: 'crashed',
    runId: 'run-1',
    rootDir: '/ci/app',
    file: name,
    project: '',
    test: titlePath.join(' '),
    titlePath,
    phase: 'test',
    startedAt: new Date(START).toISOString(),
    crashedAt: new Date(START + 40).toISOString(),
    durationMs: 40,
    pid: 100,
    workerId: 1,
    gpuId: null,
    attempt: 1,
    reason: SEGFAULT,
    output: 'stderr: last words',
    cause: {kind: 'signal', signal: 'SIGSEGV', exitCode: null},
    blamed: {
      kind: 'tests',
      key: JSON.stringify([titlePath, occurrence]),
      tests: [{id: '0', titlePath, occurrence}],
      entry: titlePath,
    },
    location: null,
    resumed: false,
    earlierFiles: [],
    ...rest,
  };
}

const jsonLines = lines => lines.map(line => `${JSON.stringify(line)}\n`).join('');

/** A folder that is removed after the test file. Call it at the top level. */
function scratch() {
  const top = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'abort-reports-')));
  afterAll(() => fs.rmSync(top, {recursive: true}));
  const folder = () => fs.mkdtempSync(join(top, 'case-'));
  const save = (name, content, dir = folder()) => {
    fs.mkdirSync(dirname(join(dir, name)), {recursive: true});
    fs.writeFileSync(join(dir, name), content);
    return join(dir, name);
  };
  /** The paths of all four formats, written if a report is given. */
  const outputs = (given, dir = folder()) => {
    const paths = Object.fromEntries(FORMATS.map(name => [name, join(dir, `report.${name}`)]));
    if (given) writeReports(given, paths);
    return paths;
  };
  const patch = (lines, paths) => patchReports(readCrashLog(save('log.jsonl', jsonLines(lines))), paths);
  return {folder, save, outputs, patch};
}

module.exports = {FORMATS, HOSTILE, SHOWN, SEGFAULT, START, crash, file, jsonLines, report, scratch, verdict};
