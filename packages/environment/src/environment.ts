import type {EnvironmentContext, JestEnvironmentConfig} from '@jest/environment';
import type {Circus, Config} from '@jest/types';
import type * as JestEnvironmentNode from 'jest-environment-node';
import {checkJestVersion, requireFromJest} from '#core/internals';
import {
  activeSession,
  beginStandalone,
  claimSupervisorEarly,
  isUnderRunner,
  ONLY_RECORDS,
  type Recorder,
  removeOptionsGlobal,
} from '#environment';

checkJestVersion();
claimSupervisorEarly();
const NodeEnvironment: typeof JestEnvironmentNode.TestEnvironment =
  requireFromJest<typeof JestEnvironmentNode>('jest-environment-node').TestEnvironment;

/** `testEnvironment: 'jest-abort/environment'`. A subclass's `handleTestEvent` should call this one. */
class AbortEnvironment extends NodeEnvironment {
  static readonly default: typeof AbortEnvironment = AbortEnvironment;
  static readonly TestEnvironment: typeof AbortEnvironment = AbortEnvironment;

  readonly #config: Config.ProjectConfig;
  readonly #testPath: string;
  readonly #recorder: Recorder | undefined;
  readonly #end: (() => void) | undefined;

  constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
    const end = isUnderRunner()
      ? undefined
      : beginStandalone(config.globalConfig, config.projectConfig, context.testPath);
    super(config, context);
    removeOptionsGlobal(this.global, config.projectConfig);
    this.#config = config.projectConfig;
    this.#testPath = context.testPath;
    this.#recorder = activeSession()?.recorder;
    this.#end = end;
  }

  handleTestEvent(event: Circus.Event, state: Circus.State): void | Promise<void> {
    const recorder = this.#recorder;
    if (!recorder || recorder.wrapped) return;
    if (event.name === 'setup')
      recorder.attach({environment: this, config: this.#config, testPath: this.#testPath});
    return recorder.handle(event, state);
  }

  override async teardown(): Promise<void> {
    this.#recorder?.detach();
    try {
      await super.teardown();
    } finally {
      this.#end?.();
    }
  }
}

// eslint-disable-next-line @typescript-eslint/unbound-method -- only marked
Object.defineProperty(AbortEnvironment.prototype.handleTestEvent, ONLY_RECORDS, {value: true});

// eslint-disable-next-line @typescript-eslint/no-namespace -- TypeScript needs it for named imports of `export =`
declare namespace AbortEnvironment {
  type TestEnvironment = AbortEnvironment;
}

// An ES module can import only the names that Node sees assigned in this file's text.
(exports as {TestEnvironment?: unknown}).TestEnvironment = AbortEnvironment;

export = AbortEnvironment;
