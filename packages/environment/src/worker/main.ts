// The module that jest-worker loads in each worker process.
import {constants, openSync} from 'node:fs';
import type {TestResult} from '@jest/test-result';
import type {RecordOf} from '#core/formats';
import {resolveFromJest, useJest} from '#core/internals';
import {
  type Boot,
  FD,
  type JobRequest,
  type News,
  type OwnNames,
  type Reach,
  stringify,
  type WarmUp,
  type WorkerSetup,
} from '#core/protocol';
import {makeOutputBlocking} from '../internals/node/handles';
import {takeOn} from '../internals/node/likeness';
import {Channel, writeAll} from '../recording/channel';
import {markChildren} from '../recording/children';
import {JobLog} from '../recording/job-log';
import {exitAsOrdered, onProcessEnd} from '../recording/last-words';
import {activate, activeSession, Session} from '../recording/session';
import {Handovers} from '../tracing/handovers';
import {currentOwner} from '../tracing/owners';
import {takeAnswer} from '../waiting/asking';
import {AsJest} from './as-jest';
import {AsWorker} from './as-worker';
import {isWorthMeasuring, measureLiveHeap} from './heap';
import type {Manner} from './manner';
import {OpenHandles} from './open-handles';
import {takeOrders} from './orders';
import {Outbox} from './outbox';
import {runJob} from './run-job';
import {startSentinel} from './sentinel';
import {speedUps} from './speed-ups';

let booted: Manner | undefined;
let warming: NodeJS.Timeout | undefined;
let addedOptions: object = {};

const outbox = new Outbox<News<TestResult>>(news => {
  try {
    writeAll(FD.news, `${stringify(news)}\n`, null);
  } catch {
    // The runner is gone, and the sentinel is about to end this process.
  }
});
const tell = (news: News<TestResult>): void =>
  outbox.tell(news.type === 'case' && booted ? booted.packCase(news) : news);

/** For a spare process. It gives way to `prepare` between one module and the next. */
export function warmUp({transformers, ...boot}: WarmUp): void {
  bootAs(boot);
  const paths = [...['jest-haste-map', 'jest-resolve', 'jest-runtime'].map(resolveFromJest), ...transformers];
  const loadNext = (): void => {
    const path = paths.shift();
    if (!path) return;
    try {
      require(path);
    } catch {
      // Jest loads it again, and explains.
    }
    warming = setTimeout(loadNext, 1);
  };
  warming = setTimeout(loadNext, 1);
}

export function prepare({runId, workerId, markerFile, files, env, mirror, ...boot}: WorkerSetup): OwnNames {
  clearTimeout(warming);
  // Not sooner: until now a spare competes with Jest's own start for the processor.
  startSentinel();
  const manner = bootAs(boot, env);
  const channel = new Channel({...open(files), spill: FD.news, mirror, fixedMarker: markerFile}, problem =>
    tell({type: 'unwritable', problem}),
  );
  const session = new Session(new JobLog(channel, {runId, workerId}), tell);
  session.log.handovers = new Handovers(record => session.log.record(record));
  activate(session);
  const whose = (): Pick<RecordOf<'fatal'>, 'owner' | 'origin'> => {
    const {id, job, origin} = currentOwner() ?? {};
    return {origin, owner: job === session.recorder?.job.id ? id : undefined};
  };
  onProcessEnd(fatal => {
    if (fatal) return session.log.record(fatal);
    if (!session.recorder) channel.removeFixedMarker();
    tell({type: 'exiting'});
  }, whose);
  const letGo = takeOrders(order => {
    if (order.type === 'answer') return takeAnswer(order.answer);
    if (order.type === 'job') return void run(order.request, manner, session, handles);
    if (order.now) exitAsOrdered();
    manner.end();
    letGo();
  });
  const handles = new OpenHandles();
  return {globalThis: Object.getOwnPropertyNames(globalThis), process: Object.getOwnPropertyNames(process)};
}

/** What a tool in Jest's process adds to the next file's environment options. */
export function addOptions({config}: {config: {testEnvironmentOptions: object}}): void {
  addedOptions = config.testEnvironmentOptions;
}

function bootAs({jestCore, inBand}: Boot, env?: NodeJS.ProcessEnv): Manner {
  if (inBand && !booted) takeOn(inBand);
  Object.assign(process.env, env);
  if (booted) return booted;
  useJest(jestCore);
  makeOutputBlocking();
  return (booted = inBand ? new AsJest(giveUp, tell) : new AsWorker());
}

function giveUp(reach: Reach): never {
  activeSession()?.log.record({type: 'end', at: new Date().toISOString(), moved: true});
  tell({type: 'reached', ...reach});
  for (;;) process.kill(process.pid, 'SIGKILL');
}

/** Without them, everything goes down the news pipe. */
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

async function run(
  request: JobRequest,
  manner: Manner,
  session: Session,
  handles: OpenHandles,
): Promise<void> {
  const {config, globalConfig} = manner.receive(request);
  Object.assign(config.testEnvironmentOptions, addedOptions);
  const stopMarking = markChildren(session, request.job);
  speedUps.on = request.job.speedUps !== false;
  outbox.adaptTo(globalConfig, speedUps.on);
  const {result, error, ...reply} = await runJob(session, request.job, config, () => manner.run(request));
  stopMarking();
  const guardsHeap = globalConfig.workerIdleMemoryLimit === undefined;
  const liveHeap = guardsHeap && isWorthMeasuring() ? await measureLiveHeap() : undefined;
  const exitCode = Number(process.exitCode) || undefined;
  const openHandles = handles.after(request.job.file);
  tell({
    type: 'reply',
    reply: {...reply, ...manner.packEnding({result, error}), exitCode, openHandles, liveHeap},
  });
}
