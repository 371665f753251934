// One worker process started before it is needed: while Jest reads its config, or while a worker that may
// die is at work. It runs nothing of the user's, so it differs from a fresh one only in being ready.
import {url as inspectorUrl} from 'node:inspector';
import type {Socket} from 'node:net';
import {getPriority} from 'node:os';
import {moduleCache, resolveFromJest} from '#core/internals';
import {WORKER_VARIABLES, type WorkerMode} from '#core/protocol';
import {processLimit} from '#core/system';
import {commandLineHas, willRunTests, willWatch} from '../config/command-line';
import {type Forked, forkWorker, type Launch, variablesAtStart} from '../internals/fork';
import {bootFor, describeMainProcess} from './in-band';

const PRELOAD = /(?:^|\s)(?:-r\b|--(?:require|import|(?:experimental-)?loader|inspect|\w+-prof|prof)\b)/;

/** Each Node takes about a dozen threads. One that finds too few hangs as it starts, or takes Jest down. */
const ROOM_FOR_A_SPARE = 200;

const IN_JESTS_PROCESS = /(?:^| )--detect-?open-?handles(?!\S)/i;
const ASKS_FOR_WORKERS = /(?:^| )(?:-w|--max-?workers)[= ]?(?!1(?!\S))\d/i;

let spare: (Forked & {inherited: string; early: boolean}) | undefined;
let startedEarly = false;

/** ts-jest sets this as Jest's process loads it, which is after the spare has started. Nothing reads it at start-up. */
export const missedBySpare = (): NodeJS.ProcessEnv => ({TS_JEST: process.env.TS_JEST});

/** What a child inherits from this process as it starts, as far as Node exposes it. */
function inherited(mode: WorkerMode): string {
  const givenLater = [...WORKER_VARIABLES, ...Object.keys(missedBySpare())];
  const env = Object.entries(process.env).filter(([name]) => !givenLater.includes(name));
  const user = [process.geteuid?.(), process.getegid?.(), process.getgroups?.()];
  return JSON.stringify([
    env,
    process.cwd(),
    process.execArgv,
    process.umask(),
    user,
    getPriority(),
    mode === 'in-band-worker' && {...describeMainProcess(), variables: undefined},
  ]);
}

/** Called as the config loads, which Jest follows with work that a worker's start can overlap. */
export function startSpareEarly(speedUps?: string): void {
  const inMainProcess = inspectorUrl() !== undefined || process.env.JEST_ABORT_ISOLATE === 'none';
  const unwanted = inMainProcess || (process.env.JEST_ABORT_SPEED_UPS || speedUps) === 'off';
  if (startedEarly || unwanted || !willRunTests() || commandLineHas(IN_JESTS_PROCESS)) return;
  startedEarly = true;
  // A guess, as Jest decides later. Short runs gain most from a spare, and those are in-band.
  const mode = willWatch() || commandLineHas(ASKS_FOR_WORKERS) ? 'parallel-worker' : 'in-band-worker';
  // jest-worker reads the variables for colours once, as it loads, and a globalSetup may yet change them.
  withoutKeepingModules(() => keepSpare(mode, () => [resolveFromJest('babel-jest')]));
  if (spare) spare.early = true;
}

function withoutKeepingModules(load: () => void): void {
  const before = new Set(Object.keys(moduleCache));
  load();
  for (const path of Object.keys(moduleCache)) if (!before.has(path)) delete moduleCache[path];
}

/** A globalSetup can change what a child inherits in ways that `inherited` cannot see, such as its ulimits. */
export function dropEarlySpare(): void {
  if (spare?.early) dropSpare();
}

/** `transformers` names modules that the worker is likely to need, to load if there is time. */
export function keepSpare(mode: WorkerMode, transformers: () => string[]): void {
  if (spare || processLimit() < ROOM_FOR_A_SPARE) return;
  try {
    if (PRELOAD.test([variablesAtStart({mode, env: {}}).NODE_OPTIONS, ...process.execArgv].join(' '))) return;
    const warmUp = {
      boot: bootFor(mode),
      transformers: transformers(),
    };
    const forked = forkWorker({mode, speedUps: true, execArgv: [], env: {}});
    if (forked.child.pid === undefined) return;
    spare = {...forked, inherited: inherited(mode), early: false};
    process.once('exit', dropSpare);
    forked.calls.warmUp(warmUp).catch(() => undefined);
    holdOpen(forked, false);
  } catch {
    // The real worker will fail the same way, and say why.
  }
}

export function isPlain({speedUps, execPath, execArgv, env}: Launch): boolean {
  return (
    speedUps &&
    !execPath &&
    execArgv.length === 0 &&
    Object.keys(env).every(name => WORKER_VARIABLES.includes(name))
  );
}

/** The spare, if it is what this launch would have started. */
export function takeSpare(launch: Launch): Forked | undefined {
  const taken = spare;
  const usable = taken?.child.connected && taken.child.exitCode === null && taken.child.signalCode === null;
  if (!taken || !usable || !isPlain(launch) || taken.inherited !== inherited(launch.mode))
    return void dropSpare();
  spare = undefined;
  process.off('exit', dropSpare);
  holdOpen(taken, true);
  return taken;
}

export function dropSpare(): void {
  process.off('exit', dropSpare);
  spare?.child.kill('SIGKILL');
  for (const stream of spare?.child.stdio ?? []) stream?.destroy();
  spare = undefined;
}

/** A spare must not keep Jest from exiting. */
function holdOpen({child}: Forked, held: boolean): void {
  for (const handle of [child, child.channel, ...(child.stdio as unknown as Socket[])])
    handle?.[held ? 'ref' : 'unref']();
}
