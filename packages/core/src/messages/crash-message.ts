import {resolve, win32} from 'node:path';
import {isNativeFault} from '../causes/clues';
import {ownerNamed, targetOf} from '../causes/target';
import {describeHandle} from '../findings/handles';
import type {Crash, Phase} from '../formats/schemas';
import {innermostOwn, quoted, withoutRoot, withOwnCode} from '../stacks/frames';
import {duration, megabytes, oneLine, plain, plural} from '../text/plain';
import {codeOf, isSameDeath} from '../verdicts/cause-code';
import type {Recurrence} from '../verdicts/kinds';
import {describeCulprit} from './culprit';
import {memoryRows} from './memory-rows';

const DOING: Record<Phase, string> = {
  startup: 'the worker was starting, before this file was loaded',
  load: 'this file was loading its environment, setup files or imports',
  beforeAll: 'a beforeAll hook was running',
  beforeEach: 'a beforeEach hook of this test was running',
  test: 'this test was running',
  afterEach: 'an afterEach hook of this test was running',
  between: 'the worker was between two tests',
  afterAll: 'an afterAll hook was running',
  teardown: "this file's environment was being torn down",
  idle: 'the worker was idle, after running this file',
  unknown: 'this file was running. No test could be read from the marker, so the test is not known',
};
const SHOWN_FILES = 15;
const SHOWN_PROCESSES = 5;

/** What Jest prints of a late require. The terminal has shown it already. */
const LATE_REQUIRE = /^.*You are trying to `\w+` a file after .*(?:\n.* {2}at .*)*\n?/gm;

/**
 * The failure message: facts only. It ends in a stack frame, which is what makes Jest draw a code frame;
 * stacks inside it are quoted with `|` so that Jest does not take them for that frame.
 */
export function crashMessage(
  latest: Crash,
  recurrence: Recurrence,
  rootDir: string,
  first: Crash = latest,
): string {
  // A sample can miss the user's code where an earlier try's had it.
  const sampled = latest.cause.kind === 'oom' && isSameDeath(first, latest);
  const crash = sampled ? {...latest, stack: withOwnCode(latest.stack, first.stack)} : latest;
  const frame = closingFrame(crash, rootDir);

  const paragraphs = [
    [crash.message === undefined ? `${oneLine(crash.reason)}.` : plain(crash.message)],
    crash.leftBehind || crash.phase === 'idle' ? whoseWork(crash) : [],
    crash.lateRequire
      ? [
          `It followed ${describeHandle(crash.lateRequire)}. Jest answers such a require with nothing.`,
          'Await that work, or stop it in afterAll.',
        ]
      : [],
    describeCulprit(crash, rootDir),
    [
      whatWasRunning(crash),
      ...stillRunning([...new Set([first, crash].flatMap(({timedOut = []}) => timedOut))]),
      ...(isSameDeath(first, crash) || crash.cause.kind === 'hang'
        ? []
        : [`The first time: ${oneLine(first.reason)}.`]),
      recurrenceSentence(crash, recurrence),
      ...otherLead(crash.lead ? crash : first, crash, recurrence),
      ...(first.resumed && crash.resumed && first.phase === 'test'
        ? ['It ran after an earlier crash in this file, in a worker that had not run the tests before it.']
        : []),
    ],
    recurrence.survived ? [...leakAcrossFiles(first), ...addonAcrossFiles(first)] : [],
    quoted(
      'Last output:',
      (crash.lateRequire ? crash.output.replace(LATE_REQUIRE, '') : crash.output).split('\n'),
    ),
    history(first, recurrence),
    endedProcesses(first.endedProcesses ?? crash.endedProcesses),
    [
      ...(crash.dump
        ? [`What Node printed as it died is in ${oneLine(withoutRoot(crash.dump, rootDir))}`]
        : []),
      ...(recurrence.survived || (recurrence.passedAlone && !crash.leftBehind)
        ? ['To look for the cause: npx jest-abort diagnose']
        : []),
      ...(isLateError(crash) ? ["To make such an error a warning, set findings: {lateError: 'warn'}."] : []),
      ...(crash.command && crash.phase !== 'startup' ? [`Run just this: ${crash.command}`] : []),
    ],
  ];
  return (
    paragraphs
      .filter(lines => lines.length > 0)
      .map(lines => lines.join('\n'))
      .join('\n\n') + frame
  );
}

/** Without a frame, Jest reads all but the first line as the stack. So the fallback is the test file itself. */
function closingFrame({file, location, stack = '', lastExpect = ''}: Crash, rootDir: string): string {
  if (!file) return '';
  // The run may have been on Windows and be read here.
  const path = (/^(?:[A-Za-z]:|\\)\\/.test(rootDir) ? win32 : {resolve}).resolve(rootDir, file);
  const place =
    innermostOwn(stack) ??
    innermostOwn(lastExpect) ??
    `${path}:${location?.line ?? 1}:${location?.column ?? 1}`;
  // Jest reads a bare path with " (" in it as a function name and a shorter path.
  return place.includes(' (') ? `\n    at Object.<anonymous> (${place})` : `\n    at ${place}`;
}

/** A JavaScript error in work that outlived its file. */
function isLateError(crash: Crash): boolean {
  const {phase, origin, file} = crash;
  const isLate = phase === 'idle' || phase === 'teardown' || (origin !== undefined && origin.file !== file);
  return isLate && ['uncaught-error', 'unhandled-rejection'].includes(codeOf(crash));
}

function whoseWork(crash: Crash): string[] {
  const started = startedBy(crash.origin, crash.blamed);
  return started ? [`The code that did it was left behind: it was started ${started}.`] : [];
}

/** Describes a lead from tracing that no experiment confirmed. */
function otherLead({origin, lead}: Crash, {movedBy, blamed}: Crash, {waited}: Recurrence): string[] {
  const started = lead && !movedBy && lead.blamed.key !== blamed.key && startedBy(origin, lead.blamed);
  if (!started) return [];
  return [
    waited
      ? `The code that did it was started ${started}, but with a wait in place of this one, nothing died.`
      : `The code that did it was started ${started}. That may be a shared queue or server, or work that was left behind.`,
  ];
}

function startedBy(origin: Crash['origin'], blamed: Crash['blamed']): string | undefined {
  if (!origin) return undefined;
  const target = targetOf(blamed);
  const owner = target.type === 'leftover' ? ownerNamed(target.owner) : undefined;
  if (owner?.type === 'import') return oneLine(`on import of ${origin.file}`);
  if (owner?.type === 'hook')
    return oneLine(`by ${owner.hook === 'afterAll' ? 'an' : 'a'} ${owner.hook} hook in ${origin.file}`);
  return oneLine(`by ${origin.test === null ? '' : `the test "${origin.test}" in `}${origin.file}`);
}

const stillRunning = (names: readonly string[]): string[] =>
  names
    .slice(-3)
    .map(name => `"${oneLine(name)}" had timed out before this, and may still have been running.`);

function whatWasRunning(crash: Crash): string {
  const during = crash.leftBehind?.during;
  if (during)
    return `It happened while "${oneLine(during)}" was running, which is not blamed (worker ${crash.workerId}).`;
  const where = crash.location ? `${crash.file}:${crash.location.line}` : crash.file;
  const doing =
    crash.blamed.kind === 'suspects' && crash.running.length > 0
      ? `these tests were in flight: ${crash.running.map(({test}) => `"${oneLine(test)}"`).join(', ')}`
      : DOING[crash.phase];
  return `It happened while ${doing} (${oneLine(where ?? 'no file')}, phase ${crash.phase}, ${timeOf(crash)}, worker ${crash.workerId}).`;
}

function timeOf({durationMs, atLeast}: Crash): string {
  if (!atLeast) return `after ${duration(durationMs)}`;
  return durationMs > 0 ? `after at least ${duration(durationMs)}` : 'after an unknown time';
}

function recurrenceSentence(
  crash: Crash,
  {crashes, survived, inconclusive, serial, passedAlone, passedTraced}: Recurrence,
): string {
  const passes = Number(survived) + Number(passedAlone ?? false);
  if (crash.movedBy === 'wait')
    return 'A fresh worker died in the same way with a wait in place of what was running.';
  if (crash.movedBy === 'absence')
    return `${crash.leftBehind ? '' : 'Other tests were in flight too. '}A fresh worker that left out this test did not die.`;
  if (crash.leftBehind && crashes > 1) return `It happened ${crashes} times.`;
  if (passedAlone && !survived)
    return `It crashed again after the tests before it, but not without them (${crashes} of ${crashes + passes} tries).`;
  if (inconclusive) return 'Whether it recurs is not known: the next try failed before it got that far.';
  if (survived && crash.blamed.kind === 'suspects' && (serial || crash.phase === 'unknown'))
    return 'It did not crash again when the tests ran one at a time in a fresh worker.';
  if (survived)
    return `It did not crash again in a fresh worker (${crashes} of ${crashes + passes} tries crashed), so the cause may lie elsewhere.`;
  if (crashes > 1) return `It crashed again in a fresh worker (${crashes} of ${crashes} tries).`;
  return passedTraced
    ? 'A traced try got through, but tracing is slow and can hide a crash.'
    : 'It was not tried again.';
}

function leakAcrossFiles({cause, memory, earlierFiles}: Crash): string[] {
  if (cause.kind !== 'oom' || earlierFiles.length === 0 || !memory?.limit || memory.heap < memory.limit / 4)
    return [];
  return [
    `This is a leak across files: earlier files had filled ${megabytes(memory.heap)} of the worker's ${megabytes(memory.limit)} MB.`,
    "Fix the file that added most below, or meanwhile set workerIdleMemoryLimit or isolate: 'file'.",
  ];
}

function addonAcrossFiles({cause, call, addons = []}: Crash): string[] {
  const names = addons.flatMap(({inherited, name, path}) => (inherited ? (name ?? path) : []));
  if (names.length === 0 || !isNativeFault({cause, call})) return [];
  return [
    oneLine(
      `That worker had loaded ${[...new Set(names)].slice(0, 3).join(', ')} for an earlier file, and a fresh worker passes.`,
    ),
    "Some addons cannot be used by a second file in one process. isolate: 'file' avoids that.",
  ];
}

function endedProcesses(ended: Crash['endedProcesses'] = []): string[] {
  if (ended.length === 0) return [];
  return [
    ...quoted('These processes, which this file had started, were ended with it:', [
      ...ended.slice(0, SHOWN_PROCESSES).map(({pid, command}) => `${pid} ${oneLine(command)}`),
      ended.length > SHOWN_PROCESSES ? `[and ${ended.length - SHOWN_PROCESSES} more]` : '',
    ]),
    'If later files need one, start it with detached: true, or in a fixture or globalSetup.',
  ];
}

function history(crash: Crash, {survived}: Recurrence): string[] {
  const {earlierFiles, memory, cause} = crash;
  if (memory && (cause.kind === 'oom' || cause.signal === 'SIGKILL') && cause.kind !== 'hang')
    return quoted("The worker's memory:", memoryRows(crash));
  if (!survived) return [];
  if (earlierFiles.length === 0) return ['That worker had run no other file.'];
  const cut = earlierFiles.length - SHOWN_FILES;
  return quoted('Files that worker ran before:', [
    ...(cut > 0 ? [`[${plural(cut, 'earlier file')} cut]`] : []),
    ...earlierFiles.slice(-SHOWN_FILES).map(earlier => oneLine(earlier.file)),
  ]);
}
