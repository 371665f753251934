// Runs one project under stock Jest and under jest-abort, and reduces each run to what must be equal.
const fs = require('node:fs');
const {join, relative} = require('node:path');
const {project} = require('./project');

const ASPECTS = ['status', 'json', 'events', 'stdout', 'stderr', 'files'];

/** A statement that kills the worker under jest-abort, and merely throws under stock Jest. */
const CRASH = "require('./crash')();";

const SHARED = {
  'crash.js': `/* istanbul ignore file */
module.exports = () => {
  if (process.env.CRASH === 'for real') require('faults').segfault();
  if (process.env.CRASH === 'by throwing') throw new Error('crash');
};`,
  // Jest's own order depends on how long files took last time.
  'sequencer.js': `module.exports = class extends require('@jest/test-sequencer').default {
  sort(tests) { return [...tests].sort((a, b) => (a.path < b.path ? -1 : 1)); }
};`,
};

const MEASURED = /^(?:duration|startAt|startedAt|startTime|endTime|memoryUsage)$/;
// Full stacks go down into whichever runner called the test. What Jest prints is compared with all its frames.
const FOREIGN_FRAME = /\n +at (?!.*<root>).*/g;
// This error is made in the runner's result callback, so its whole stack is the runner's.
const EMPTY_FILE_FRAMES = /(at least one test\.\n)(?:\n +at .*)+/g;
// We may add words: what a timeout was waiting for, the list of flaky tests, the reason for a status and a next step.
const TIMEOUT_NOTE =
  /\n\n *It (?:was (?:waiting|busy|starved)|ran beside other tests).*(?:\n *(?:\| |Awaited from|Other work|To leave that real|No socket|Still pending|Fake timers|Run again|It did not time).*)*/g;
const FLAKY_LIST = /^jest-abort: \d+ flaky tests?\..*\n(?: {2}.*\n)*/m;
const CLOSING_LINE =
  /^jest-abort: Does it pass alone\?.*\n|\njest-abort: The exit status is .*\n(?:Attempted to log .*\n)?/gm;
const COVERAGE_HASH = /"hash":"\w+"/g;

/** For JSON. A file's coverage hash depends on its path. */
const portable = (text, dir) => text.replaceAll(dir, '<root>').replace(COVERAGE_HASH, '"hash":""');

function normaliseText(text, dir) {
  return text
    .replaceAll(dir, '<root>')
    .replace(EMPTY_FILE_FRAMES, '$1')
    .replace(TIMEOUT_NOTE, '')
    .replace(FLAKY_LIST, '')
    .replace(CLOSING_LINE, '')
    .replace(/(Test results written to:).*/, '$1')
    .replace(/^(.{0,4}Time:).*/m, '$1')
    .replace(/\((?:[\d.]+ m?s, )?\d+ MB heap size\)/g, '(heap size)')
    .replace(/ \([\d.]+ m?s\)$/gm, '');
}

function parse(text, dir) {
  return JSON.parse(portable(text, dir), (key, value) => {
    if (MEASURED.test(key) && typeof value === 'number') return 'a number';
    if (key === 'perfStats') return Object.keys(value).sort();
    return typeof value === 'string' ? value.replace(TIMEOUT_NOTE, '').replace(FOREIGN_FRAME, '') : value;
  });
}

/** Sources, snapshots, coverage and whatever else the run left in the project. */
function filesIn(dir, folder = dir) {
  const entries = fs.readdirSync(folder, {withFileTypes: true}).flatMap(entry => {
    const path = join(folder, entry.name);
    if (/^(?:node_modules|\.git|package\.json|jest\.config\.js|events\.jsonl)$/.test(entry.name)) return [];
    if (entry.isDirectory()) return Object.entries(filesIn(dir, path));
    return [[relative(dir, path), portable(fs.readFileSync(path, 'utf8'), dir)]];
  });
  return Object.fromEntries(entries);
}

const sortBy = (list, key) => list.toSorted((a, b) => key(a).localeCompare(key(b)));

/** With several workers, files end in any order. The order within each file still counts. */
function sortByFile(seen) {
  // Jest prints a file's retries before that file's heading.
  const blocks = text =>
    text.split(/^(?=PASS |FAIL | LOGGING RETRY ERRORS |Summary of all|Snapshot Summary|Test Suites:)/m);
  const json = seen.json && {...seen.json, testResults: sortBy(seen.json.testResults, ({name}) => name)};
  const stderr = blocks(seen.stderr).map(block => block.trim());
  return {
    ...seen,
    json,
    events: sortBy(seen.events, ({file}) => file ?? ''),
    stderr: stderr.sort().join('\n'),
  };
}

async function observe(side, args, {json = true, parallel = false, ...launch}) {
  const ended = await (json ? side.jest(args, launch) : side.startJest(args, launch).done);
  const {dir} = side;
  const seen = {
    ...ended,
    json: ended.json && parse(JSON.stringify(ended.json), dir),
    events: side.lines('events.jsonl').map(line => parse(line, dir)),
    stdout: normaliseText(ended.stdout, dir),
    stderr: normaliseText(ended.stderr, dir),
    files: filesIn(dir),
  };
  return parallel ? sortByFile(seen) : seen;
}

/** Adds config that JSON cannot hold: the text of an object, in which `base` is the rest of the config. */
function addSource(side, source) {
  const {jest, ...manifest} = JSON.parse(side.read('package.json'));
  side.write({
    'package.json': manifest,
    'jest.config.js': `const base = ${JSON.stringify(jest)};\nmodule.exports = {...base, ...${source}};`,
  });
}

/** Two copies of a project that differ only in `ours`, which is the preset unless given. */
function twins(files, {config, source, abort, ours = {}} = {}) {
  const shared = {
    transform: {},
    testSequencer: './sequencer.js',
    reporters: [require.resolve('./event-reporter'), 'default'],
    slowTestThreshold: 1000,
    testTimeout: 120_000,
    ...config,
  };
  const sides = [
    project({...SHARED, ...files}, {config: {...shared, preset: undefined}}),
    project({...SHARED, ...files}, {config: {...shared, ...ours}, abort}),
  ];
  if (source) for (const side of sides) addSource(side, source);
  return {
    sides,
    write: more => sides.forEach(side => side.write(more)),
    runStock: (args, options) => observe(sides[0], args, options),
    /** With `crash: false`, CRASH does nothing. */
    async run(args = [], {crash = true, ...options} = {}) {
      const modes = crash ? ['by throwing', 'for real'] : [];
      const [stock, ours] = await Promise.all(
        sides.map((side, index) =>
          observe(side, args, {...options, env: {...options.env, CRASH: modes[index] ?? ''}}),
        ),
      );
      return {stock, ours};
    },
  };
}

/** Declares one test for each aspect of the pair of runs that `runs` returns. */
function testEqual(runs, aspects = ASPECTS) {
  test.each(aspects)("%s equals stock Jest's", aspect => {
    const {stock, ours} = runs();
    expect(ours[aspect]).toEqual(stock[aspect]);
  });
}

/** The result that reporters were given for a file. */
const resultOf = (seen, name) =>
  seen.events.find(({event, file}) => event === 'file-result' && file === name).data;

/** Stock Jest's two behaviours, for `describe.each`. The second needs two files. */
const MODES = [
  {mode: 'in-band', flags: ['-i'], parallel: false},
  {mode: 'in workers', flags: ['-w2', '--no-cache'], parallel: true},
];

module.exports = {MODES, ASPECTS, CRASH, twins, testEqual, resultOf};
