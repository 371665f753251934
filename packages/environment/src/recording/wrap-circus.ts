import type {JestEnvironment} from '@jest/environment';
import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import {isTestedJest} from '#core/internals';
import {THROWN_BYTES} from '#core/protocol';
import {disk} from '#core/system';
import {withPlainDetails} from '#core/verdicts';
import type {CircusEvent, CircusState} from '../internals/circus-tree';
import {speedUpLoading} from '../internals/savings';
import {CircusStore} from '../internals/savings/circus-store';
import {savings} from '../internals/savings/switch';
import {underFile} from '../tracing/owners';
import type {ReportedTest} from './circus-observer';
import type {Recorder} from './recorder';
import {activeSession, isUnderRunner, ONLY_RECORDS} from './session';

type Send = (event: string, payload: [string, ReportedTest]) => unknown;
type Handler = (event: CircusEvent, state: CircusState) => void | Promise<void>;
type Runtime = {getSourceMaps(): Map<string, string> | undefined};

export type TestFramework = (
  globalConfig: Config.GlobalConfig,
  config: Config.ProjectConfig,
  environment: JestEnvironment,
  runtime: Runtime,
  testPath: string,
  send?: Send,
) => Promise<TestResult>;

// The user's handler gets these events first: it may still be working on the test, or change which tests run.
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
      sourceMaps: () => runtime.getSourceMaps(),
      runtime,
    });
    if (savings.on) speedUpLoading(runtime);
    const store = recorder.job.speedUps !== false && isTestedJest() ? new CircusStore() : undefined;
    listen(environment, recorder, (event, state) => {
      store?.handle(event);
      return recorder.handle(event, state);
    });
    countLoadsAsProgress(environment, recorder);
    if (recorder.job.plan.skipHooks.includes('teardown')) environment.teardown = () => Promise.resolve();
    const run = circus.bind(
      undefined,
      globalConfig,
      config,
      environment,
      runtime,
      testPath,
      relay(recorder, send),
    );
    return underFile(recorder.job.file, run)
      .catch((error: unknown) => {
        recorder.thrown = {value: error};
        throw error;
      })
      .finally(() => {
        recorder.detach();
        store?.release();
      });
  };
}

/** Our own environment's handler only records. */
const listensToTests = (environment: JestEnvironment): boolean =>
  environment.handleTestEvent !== undefined && !(ONLY_RECORDS in environment.handleTestEvent);

function listen(environment: JestEnvironment, recorder: Recorder, ours: Handler): void {
  const handler = environment.handleTestEvent?.bind(environment) as Handler | undefined;
  const own: Handler = (event, state) => {
    const shown = recorder.observer ? recorder.observer.forEnvironment(event) : event;
    return shown && handler?.(shown, state);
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

/** Jest calls `getVmContext` once per module, which distinguishes a long load from a stuck one. */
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
  const toRunner = isUnderRunner() ? activeSession()?.send : undefined;
  return (event, payload) => {
    if (event !== 'test-case-start' && event !== 'test-case-result') return send?.(event, payload);
    const [path, test] = payload;
    const id = recorder.reported(event === 'test-case-start' ? 'start' : 'result', test);
    // One of stock Jest's workers would lose the whole file to a value that JSON cannot carry.
    if (!toRunner) return send?.(event, [path, withPlainDetails(test, THROWN_BYTES.sent)]);
    return recorder.job.isOnlyJob ? toRunner({type: 'case', event, id, payload: test}) : undefined;
  };
}

/** For a file that comes from its cache, Jest names a map whether or not there is one. */
function sourceMapOf(runtime: Runtime, path: string): string | null {
  const map = runtime.getSourceMaps()?.get(path);
  return map && disk.exists(map) ? map : null;
}
