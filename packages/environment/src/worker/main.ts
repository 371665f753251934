// What jest-worker calls in each worker process, and the loop that takes jobs from the runner.
import {constants, openSync} from 'node:fs';
import type {TestResult} from '@jest/test-result';
import type {RecordOf} from '#core/formats';
import {isTestedJest, resolveFromJest, useJest} from '#core/internals';
import {
  type Boot,
  FD,
  type JobRequest,
  type LiveValueUse,
  type OwnNames,
  stringify,
  type WarmUp,
  type WorkerMessage,
  type WorkerSetup,
} from '#core/protocol';
import {idleLimitOf, isWorthMeasuring, managedMemory, measureLiveHeap} from '#core/system';
import {InputRecorder} from '../inputs/input-recorder';
import {makeOutputBlocking} from '../internals/node/handles';
import {imitateMainProcess} from '../internals/node/main-process';
import {savings} from '../internals/savings/switch';
import {Probes} from '../probes/probes';
import {markChildren} from '../recording/children';
import {JobLog} from '../recording/job-log';
import {LoadWatcher} from '../recording/load-watcher';
import {exitCleanly, onProcessEnd} from '../recording/process-exit';
import {RecordWriter, writeAll} from '../recording/record-writer';
import {activate, activeSession, Session} from '../recording/session';
import {ExternalCalls} from '../tracing/external-calls';
import {currentOwner} from '../tracing/owners';
import {takeAnswer} from '../waiting/questions';
import type {FileRunner} from './file-runner';
import {InBandRunner} from './in-band-runner';
import {onRunnerMessage} from './inbox';
import {startMonitorThread} from './monitor-thread';
import {Outbox} from './outbox';
import {ParallelRunner} from './parallel-runner';
import {runJob} from './run-job';

let booted: FileRunner | undefined;
let warming: NodeJS.Timeout | undefined;
let addedOptions: object = {};

const outbox = new Outbox<WorkerMessage<TestResult>>(message => {
  try {
    writeAll(FD.fromWorker, `${stringify(message)}\n`, null);
  } catch {
    // The runner is gone, and the monitor thread is about to end this process.
  }
});
const send = (message: WorkerMessage<TestResult>): void =>
  outbox.send(message.type === 'case' && booted ? booted.packCase(message) : message);

/** Preloads modules in a spare process, one at a time, so that `prepare` can interrupt it. */
export function warmUp({transformers, boot}: WarmUp): void {
  bootAs(boot);
  const paths = [...['jest-haste-map', 'jest-resolve', 'jest-runtime'].map(resolveFromJest), ...transformers];
  const loadNext = (): void => {
    const path = paths.shift();
    if (!path) return;
    try {
      require(path);
    } catch {
      // Jest will load it again, and report the error.
    }
    warming = setTimeout(loadNext, 1);
  };
  warming = setTimeout(loadNext, 1);
}

export function prepare({runId, workerId, markerFile, files, env, mirror, boot}: WorkerSetup): OwnNames {
  clearTimeout(warming);
  // Not sooner: until now a spare competes with Jest's own start for the processor.
  startMonitorThread();
  const runner = bootAs(boot, env);
  const writer = new RecordWriter(
    {...open(files), fallback: FD.fromWorker, mirror, fixedMarker: markerFile},
    problem => send({type: 'unwritable', problem}),
  );
  const session = new Session(new JobLog(writer, {runId, workerId}), boot.mode, send);

  const probes = new Probes(record => session.log.record(record), send);
  session.log.probes = probes;
  session.log.externalCalls = new ExternalCalls(
    record => session.log.record(record),
    path => probes.code.sourceMapOf(path),
  );
  activate(session);
  const whose = (): Pick<RecordOf<'fatal'>, 'owner' | 'origin' | 'lateRequire'> => {
    const {id, job, origin} = currentOwner() ?? {};
    return {
      origin,
      owner: job === session.recorder?.job.id ? id : undefined,
      lateRequire: probes.recentLateRequire,
    };
  };
  onProcessEnd(fatal => {
    if (fatal) return session.log.record(fatal);
    if (!session.recorder) writer.removeFixedMarker();
    send({type: 'exiting'});
  }, whose);
  const unrefInbox = onRunnerMessage(message => {
    if (message.type === 'answer') return takeAnswer(message.answer);
    if (message.type === 'job') return void run(message.request, runner, session);
    if (message.type === 'explain-leak')
      return void measureLiveHeap().then(() =>
        send({type: 'live-memory', bytes: managedMemory(), shared: probes.sharedChanges()}),
      );
    if (message.patienceMs) listOpenHandles(probes, message.patienceMs, message.now);
    if (message.now) exitCleanly();
    runner.end();
    unrefInbox();
  });
  probes.ignoreOpenHandles();
  return {globalThis: Object.getOwnPropertyNames(globalThis), process: Object.getOwnPropertyNames(process)};
}

/** What a tool in Jest's process adds to the next file's environment options. */
export function addOptions({config}: {config: {testEnvironmentOptions: object}}): void {
  addedOptions = config.testEnvironmentOptions;
}

function bootAs(boot: Boot, env?: NodeJS.ProcessEnv): FileRunner {
  if (boot.mode === 'in-band-worker' && !booted) imitateMainProcess(boot.mainProcess);
  Object.assign(process.env, env);
  if (booted) return booted;
  useJest(boot.jestCore);
  makeOutputBlocking();
  return (booted = boot.mode === 'in-band-worker' ? new InBandRunner(giveUp, send) : new ParallelRunner());
}

/** Lists them now, and again shortly before the runner would lose patience: by then some have closed or connected. */
function listOpenHandles(probes: Probes, patienceMs: number, now: boolean): void {
  const list = (ms: number): void => send({type: 'open-handles', findings: probes.openHandles(ms, !now)});
  list(patienceMs);
  if (!now) setTimeout(() => list(0.4 * patienceMs), 0.6 * patienceMs).unref();
}

function giveUp(use: LiveValueUse): never {
  activeSession()?.log.record({type: 'end', at: new Date().toISOString(), moved: true});
  send({type: 'needs-main-process', ...use});
  for (;;) process.kill(process.pid, 'SIGKILL');
}

/** Opens marker and journal. Without them, everything goes down the pipe to the runner. */
function open(files: WorkerSetup['files']): {marker?: number; journal?: number} {
  try {
    return files
      ? {
          marker: openSync(files.marker, 'r+'),
          journal: openSync(files.journal, constants.O_WRONLY | constants.O_APPEND),
        }
      : {};
  } catch {
    return {};
  }
}

async function run(request: JobRequest, runner: FileRunner, session: Session): Promise<void> {
  const {config, globalConfig} = runner.receive(request);
  Object.assign(config.testEnvironmentOptions, addedOptions);
  const stopMarking = markChildren(session, request.job);
  const speedUps = request.job.speedUps !== false;
  savings.on = speedUps && isTestedJest();
  outbox.adaptTo(globalConfig, speedUps);
  const {log} = session;
  const {recordsInputs} = request.job;
  if (request.job.probes?.length) log.loads ??= await LoadWatcher.install();
  if (request.job.probes?.includes('slowImport')) log.loads?.watchModules();
  if (recordsInputs) (log.inputs ??= await InputRecorder.install()).begin(request.job, config, recordsInputs);
  const {result, error, ...reply} = await runJob(session, request.job, config, () => runner.run(request));
  const inputs = log.inputs?.end();
  stopMarking();
  // Past Jest's limit the worker is about to be replaced, and the measure says whether a leak is to blame.
  const liveHeap =
    isWorthMeasuring() || reply.memory.heap > idleLimitOf(globalConfig) ? await measureLiveHeap() : undefined;
  const exitCode = Number(process.exitCode) || undefined;
  send({
    type: 'reply',
    reply: {
      ...reply,
      ...runner.packEnding({result, error}),
      inputs,
      exitCode,
      liveHeap,
      managedMemory: managedMemory(),
    },
  });
}
