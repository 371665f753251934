// The module that jest-worker loads in each worker process.
import {constants, openSync} from 'node:fs';
import type {TestResult} from '@jest/test-result';
import {resolveFromJest, useJest} from '../../core/dist/jest-packages';
import {stringify} from '../../core/dist/json';
import {
  type Boot,
  FD,
  type JobRequest,
  type News,
  type OwnNames,
  type Reach,
  type WarmUp,
  type WorkerSetup,
} from '../../core/dist/protocol';
import {AsJest} from './as-jest';
import {AsWorker} from './as-worker';
import {takeAnswer} from './asking';
import {Channel, writeAll} from './channel';
import {markChildren} from './children';
import {measureLiveHeap} from './heap';
import {exitAsOrdered, onProcessEnd} from './last-words';
import {takeOn} from './likeness';
import type {Manner} from './manner';
import {OpenHandles} from './open-handles';
import {takeOrders} from './orders';
import {Outbox} from './outbox';
import {runJob} from './run-job';
import {cacheScripts} from './script-cache';
import {startSentinel} from './sentinel';
import {activate, activeSession, Session} from './session';

let booted: Manner | undefined;
let warming: NodeJS.Timeout | undefined;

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
  Object.assign(process.env, env);
  // Not sooner: until now a spare competes with Jest's own start for the processor.
  startSentinel();
  const manner = bootAs(boot);
  const channel = new Channel({...open(files), spill: FD.news, mirror, fixedMarker: markerFile}, problem =>
    tell({type: 'unwritable', problem}),
  );
  const session = new Session(channel, {runId, workerId}, tell);
  activate(session);
  onProcessEnd(fatal => {
    if (fatal) return session.record(fatal);
    if (!session.recorder) channel.removeFixedMarker();
    tell({type: 'exiting'});
  });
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

function bootAs({jestCore, inBand}: Boot): Manner {
  if (booted) return booted;
  useJest(jestCore);
  // Otherwise the last output before a death may still be queued in memory.
  for (const stream of [process.stdout, process.stderr]) {
    (stream as {_handle?: {setBlocking?(on: boolean): void}})._handle?.setBlocking?.(true);
  }
  if (inBand) takeOn(inBand);
  return (booted = inBand ? new AsJest(giveUp, tell) : new AsWorker());
}

function giveUp(reach: Reach): never {
  activeSession()?.record({type: 'end', at: new Date().toISOString(), moved: true});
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
  outbox.adaptTo(globalConfig);
  const stopMarking = markChildren(session, request.job.id);
  const stopCaching = cacheScripts(config, globalConfig);
  const {result, error, ...reply} = await runJob(session, request.job, config, () => manner.run(request));
  stopCaching();
  stopMarking();
  const liveHeap = globalConfig.workerIdleMemoryLimit === undefined ? measureLiveHeap() : undefined;
  const exitCode = Number(process.exitCode) || undefined;
  const openHandles = handles.after(request.job.file);
  tell({
    type: 'reply',
    reply: {...reply, ...manner.packEnding({result, error}), exitCode, openHandles, liveHeap},
  });
}
