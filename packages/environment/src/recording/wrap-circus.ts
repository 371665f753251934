import {existsSync} from 'node:fs';
import type {JestEnvironment} from '@jest/environment';
import type {TestResult} from '@jest/test-result';
import type {Circus, Config} from '@jest/types';
import {carriable, THROWN_BYTES} from '#core/protocol';
import {CircusStore, speedUpLoading} from '../internals/savings';
import {speedUps} from '../worker/speed-ups';
import type {Recorder} from './recorder';
import {activeSession, ONLY_RECORDS} from './session';

type Send = (event: string, payload: [string, {fullName: string; failureDetails?: unknown[]}]) => unknown;
type Handler = (event: Circus.Event, state: Circus.State) => void | Promise<void>;
type Runtime = {getSourceMaps(): Map<string, string> | undefined};

export type TestFramework = (
  globalConfig: Config.GlobalConfig,
  config: Config.ProjectConfig,
  environment: JestEnvironment,
  runtime: Runtime,
  testPath: string,
  send?: Send,
) => Promise<TestResult>;

// The environment's own handler may still be at work on the test, or may change which tests run.
const RECORDED_LAST = new Set(['run_start', 'test_done', 'hook_success', 'hook_failure']);
const HEARTBEAT_MS = 100;

/** Runs circus with the current job's recorder attached to whatever environment is in use. */
export function recorded(circus: TestFramework): TestFramework {
  // Not async: an await here would show in the stack of every failure.
  return (globalConfig, config, environment, runtime, testPath, send) => {
    const recorder = activeSession()?.recorder;
    if (!recorder || recorder.wrapped)
      return circus(globalConfig, config, environment, runtime, testPath, send);
    recorder.wrapped = true;
    recorder.attach({
      environment,
      config,
      testPath,
      listens: listensToTests(environment),
      sourceMap: path => sourceMapOf(runtime, path),
    });
    if (speedUps.on) speedUpLoading(runtime, config);
    const store = new CircusStore();
    listen(environment, recorder, (event, state) => {
      if (recorder.job.speedUps !== false) store.handle(event);
      return recorder.handle(event, state);
    });
    countLoadsAsProgress(environment, recorder);
    if (recorder.job.plan.skipHooks.includes('teardown')) environment.teardown = () => Promise.resolve();
    return circus(globalConfig, config, environment, runtime, testPath, relay(recorder, send))
      .catch((error: unknown) => {
        recorder.thrown = {value: error};
        throw error;
      })
      .finally(() => {
        recorder.detach();
        store.release();
      });
  };
}

/** Our own environment's handler only records. */
const listensToTests = (environment: JestEnvironment): boolean =>
  environment.handleTestEvent !== undefined && !(ONLY_RECORDS in environment.handleTestEvent);

function listen(environment: JestEnvironment, recorder: Recorder, ours: Handler): void {
  const handler = environment.handleTestEvent?.bind(environment) as Handler | undefined;
  const own: Handler = (event, state) => {
    const heard = recorder.observer ? recorder.observer.asHeard(event) : event;
    return heard && handler?.(heard, state);
  };

  const both: Handler = (event, state) => {
    const [first, second] = RECORDED_LAST.has(event.name) ? [own, ours] : [ours, own];
    // Circus does not await every event, so stay synchronous unless the first handler is not.
    const pending = first(event, state);
    return typeof pending?.then === 'function'
      ? pending.then(() => second(event, state))
      : second(event, state);
  };
  environment.handleTestEvent = handler ? both : ours;
}

/** Jest asks for the context once per module, which tells a long load from a stuck one. */
function countLoadsAsProgress(environment: JestEnvironment, {marker}: Recorder): void {
  const getVmContext = environment.getVmContext.bind(environment);
  let last = Date.now();
  environment.getVmContext = () => {
    if (marker.loading && Math.abs(Date.now() - last) > HEARTBEAT_MS) {
      last = Date.now();
      marker.touch();
    }
    return getVmContext();
  };
}

function relay(recorder: Recorder, send: Send | undefined): Send {
  const tell = activeSession()?.tell;
  return (event, payload) => {
    if (event !== 'test-case-start' && event !== 'test-case-result') return send?.(event, payload);
    const [, told] = payload;
    const id = recorder.observer?.reported(event === 'test-case-start' ? 'start' : 'result', told) ?? '';
    if (!tell) {
      // One of stock Jest's workers would lose the whole file to a value that JSON cannot carry.
      if (told.failureDetails?.length)
        told.failureDetails = carriable(told.failureDetails, THROWN_BYTES.sent);
      return send?.(event, payload);
    }
    return recorder.job.alone ? tell({type: 'case', event, id, payload: told}) : undefined;
  };
}

/** For a file that comes from its cache, Jest names a map whether or not there is one. */
function sourceMapOf(runtime: Runtime, path: string): string | null {
  const map = runtime.getSourceMaps()?.get(path);
  return map && exists(map) ? map : null;
}

// Taken now, before a test can mock it.
const exists = existsSync;
