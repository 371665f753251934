// Writes the folder of a large run without running it: 100 tests a file, 1 in 100 failed, 8 workers.
const fs = require('node:fs');
const {join} = require('node:path');
const {blankVerdict} = require('#core/verdicts');

const PER_FILE = 100;
const WORKERS = 8;
const START = Date.UTC(2026, 0, 1);
const FAILURE = `Error: expect(received).toBe(expected)\n${'    at check (/ci/app/src/check.js:10:5)\n'.repeat(8)}`;

const iso = ms => new Date(ms).toISOString();
const lines = records => records.map(record => `${JSON.stringify(record)}\n`).join('');

function fileAt(index) {
  const start = START + Math.floor(index / WORKERS) * 1000;
  const tests = Array.from({length: PER_FILE}, (_, id) => ({
    ...blankVerdict([`module ${index}`, `handles the input of case ${id}`], id === 0 ? 'failed' : 'passed'),
    duration: id % 20,
    failureMessages: id === 0 ? [FAILURE] : [],
  }));
  const span = {workerId: (index % WORKERS) + 1, start, end: start + 900, died: false};
  const file = `src/area-${index % 50}/module-${index}.test.js`;
  return {file, project: '', start, end: span.end, tests, message: FAILURE, spans: [span]};
}

function journalOf({file, project, start, end, tests}) {
  const memory = {heap: 0, rss: 0};
  const listed = tests.map(({ancestorTitles, title}, id) => ({
    id: String(id),
    titlePath: [...ancestorTitles, title],
    place: {line: id + 1, column: 3},
  }));
  return [
    {type: 'job', job: file, file, project, mode: 'first', serial: false, at: iso(start), memory},
    {type: 'tests', tests: listed, snapshotFile: null},
    ...tests.map((verdict, id) => ({type: 'result', id: String(id), verdict})),
    {type: 'end', at: iso(end)},
  ];
}

/** Returns how many tests passed, and a crash log line for every tenth file: half name a test it has. */
function writeRun(folder, results, {finished}) {
  fs.rmSync(folder, {recursive: true, force: true});
  fs.mkdirSync(folder);
  const append = (name, records) => fs.appendFileSync(join(folder, name), lines(records));
  const journal = workerId => `worker-${workerId}.journal.jsonl`;
  const header = {type: 'run', version: 1, runId: 'run', at: iso(START), pid: 1, host: 'ci-runner'};
  append('run.jsonl', [{...header, rootDir: '/ci/app'}]);
  for (let workerId = 1; workerId <= WORKERS; workerId++)
    append(journal(workerId), [{type: 'worker', version: 1, pid: workerId, workerId}]);

  const count = Math.ceil(results / PER_FILE);
  const crashes = [];
  for (let index = 0; index < count; index++) {
    const report = fileAt(index);
    const {file, project, tests, spans} = report;
    append('run.jsonl', [{type: 'planned', files: [{file, project}]}]);
    append(journal(spans[0].workerId), journalOf(report));
    if (finished) append('run.jsonl', [{type: 'file', report}]);
    if (index % 10 === 0) crashes.push({file, test: index % 20 ? 'is new' : tests[1].fullName});
  }
  if (finished) append('run.jsonl', [{type: 'finished', at: iso(fileAt(count).end)}]);
  return {passed: count * (PER_FILE - 1), crashes};
}

module.exports = {writeRun};
