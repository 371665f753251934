import type {Blamed, Crash, JournalRecord, Marker, Phase} from '../formats/schemas';
import {originalPosition, type Position} from '../stacks/source-position';
import {cluesOf, OWN_SIGNAL} from './clues';
import {type Evidence, lastRecord} from './evidence';
import {explainDeath} from './explain-death';
import {lastOutput} from './last-output';
import {blamedTests, blamingLead, leadOf} from './leads';
import {keyOf, targetOf} from './target';

// Parts of titles, which must stay as they are: CI systems track a test's history by its name.
const WHEN: Partial<Record<Phase, string>> = {
  startup: 'while the worker started',
  load: 'while loading the file',
  beforeAll: 'in beforeAll hook',
  between: 'between tests',
  afterAll: 'in afterAll hook',
  teardown: 'in environment teardown',
  idle: 'after the file finished',
};
const UNKNOWN = 'in an unknown test';

/** Turns a death into a crash: what was running, why the process ended, and its last output. */
export function attribute(evidence: Evidence): Crash {
  const {marker, records, at} = evidence;
  const job = lastRecord(records, 'job');
  const listed = lastRecord(records, 'tests');

  const fatal = lastRecord(records, 'fatal');
  const isOwnSignal = lastRecord(records, 'call')?.call?.name === OWN_SIGNAL;
  const explained = explainDeath({...evidence.death, isOwnSignal}, fatal, evidence.stderr?.text ?? '');
  const blamed = blame(marker, records, explained.code === 'cut-off' ? 'cut off' : 'crash');
  const place: Position | null | undefined =
    marker.hook?.place ?? listed?.tests.find(test => test.id === blamed.key)?.place;
  const sure = blamed.kind !== 'suspects';
  const crash: Crash = {
    version: 1,
    status: 'crashed',
    runId: marker.runId,
    file: marker.file,
    project: marker.project,
    test: sure ? marker.test : null,
    titlePath: sure ? marker.titlePath : [],
    phase: marker.phase,
    startedAt: marker.startedAt,
    pid: marker.pid,
    workerId: marker.workerId,
    gpuId: marker.gpuId,
    job: marker.job,
    running: marker.running,
    eachHook: marker.eachHook,
    attempt: 1,
    crashedAt: at.toISOString(),
    durationMs: Math.max(0, at.getTime() - Date.parse(marker.startedAt)) || 0,
    ...explained,
    ...cluesOf(evidence, explained),
    ...leadOf(evidence, blamed),
    pendingWork: marker.pendingWork,
    dump: evidence.dump,
    output: lastOutput(evidence),
    blamed,
    location: sure && place ? originalPosition(place, listed?.sourceMap) : null,
    resumed: job?.mode === 'resume',
    earlierFiles: evidence.earlierFiles ?? [],
    memory: job?.memory,
    lastMemory: evidence.lastMemory,
    endedProcesses: evidence.endedProcesses?.length ? evidence.endedProcesses : undefined,
  };
  // With no test running, a lead to an import, a hook or a file only renames the extra entry: no experiment is needed.
  const onlyRenamesEntry = targetOf(blamed).type === 'phase' && crash.lead?.blamed.kind === 'entry';
  return onlyRenamesEntry ? blamingLead(crash) : crash;
}

/** `what` begins an entry's title, which must not speak of a crash where the run only ended. */
function blame(marker: Marker, records: readonly JournalRecord[], what: 'crash' | 'cut off'): Blamed {
  const tests = records.flatMap(record => (record.type === 'tests' ? record.tests : []));
  const {phase, hook, running} = marker;
  const pick = blamedTests.bind(undefined, tests);
  const runningIds = new Set(running.map(test => test.id));
  const inFlight = pick(test => runningIds.has(test.id));

  if (phase === 'unknown' || inFlight.length < running.length) {
    const done = new Set(records.map(record => record.type === 'result' && record.id));
    return {
      kind: 'suspects',
      key: keyOf({type: 'unknown'}),
      tests: pick(test => !test.off && !done.has(test.id)),
      entry: [`(${what} ${UNKNOWN})`],
    };
  }
  if (inFlight.length + (hook ? 1 : 0) > 1) {
    return {
      kind: 'suspects',
      key: keyOf({type: 'concurrent', ids: [...runningIds]}),
      tests: inFlight,
      entry: [`(${what} among concurrent tests)`],
    };
  }
  if (inFlight[0]) return {kind: 'tests', key: inFlight[0].id, tests: inFlight, entry: marker.titlePath};

  const entry = [...marker.titlePath, `(${what} ${WHEN[phase] ?? UNKNOWN})`];
  if (hook && phase === 'beforeAll') {
    const [start, end] = hook.range;
    return {
      kind: 'tests',
      key: hook.id,
      tests: pick((test, index) => index >= start && index < end && !test.off),
      entry,
    };
  }
  return {kind: 'entry', key: hook?.id ?? keyOf({type: 'phase', phase}), tests: [], entry};
}
