import type {TestContext, TestResult} from '@jest/test-result';
import {requireFromJest, runInThisProcess} from '#core/internals';
import {
  type TestCaseEvent,
  type Configs,
  type Graph,
  type JobRequest,
  type LiveValueUse,
  THROWN_BYTES,
  toGraph,
  Variables,
} from '#core/protocol';
import {closeChannel} from '../internals/node/main-process';
import {contextFor} from '../internals/test-worker';
import {filesOnStack} from '#core/stacks';
import {exitCleanly} from '../recording/process-exit';
import {LiveValues} from './live-values';
import type {Ending, FileRunner} from './file-runner';
import {waitForReporters} from './inbox';

const exactly = (thrown: unknown): Graph => toGraph(thrown, {limit: THROWN_BYTES.sent});

/** Runs files in an in-band worker, as Jest's own process would, so values do not pass through JSON. */
export class InBandRunner implements FileRunner {
  readonly #projects = new Map<string, Configs & {context?: TestContext}>();
  readonly #live: LiveValues;
  #variables: Variables | undefined;
  /** What the current project loads for every test file. */
  #commonFiles: string[] = [];

  constructor(
    onUse: (use: LiveValueUse) => never,
    private readonly send: (event: TestCaseEvent) => void,
  ) {
    this.#live = new LiveValues(path =>
      onUse({path, everyFile: filesOnStack().some(file => this.#commonFiles.includes(file))}),
    );
    requireFromJest('jest-runner');
  }

  receive({projectId, project}: JobRequest): Configs {
    closeChannel();
    if (project)
      this.#projects.set(projectId, withPatterns(this.#live.revive(project.configs as Graph) as Configs));
    return this.#projects.get(projectId) as Configs;
  }

  async run({job, projectId, project, context}: JobRequest): Promise<TestResult> {
    const known = this.#projects.get(projectId) as Configs & {context?: TestContext};
    const {testEnvironment, setupFiles, setupFilesAfterEnv} = known.config;
    this.#commonFiles = [testEnvironment, ...setupFiles, ...setupFilesAfterEnv];
    const shared = waitForReporters() ?? exitCleanly();
    (this.#variables ??= new Variables()).apply(shared.variables);
    this.#live.add(shared.additions);
    known.context ??= await contextFor(known, project?.moduleMap);
    const {changedFiles, sourcesRelatedToTestsInChangedFiles: related} = context;
    return runInThisProcess(
      {path: job.testPath, context: known.context},
      known.globalConfig,
      {
        changedFiles: changedFiles && new Set(changedFiles),
        sourcesRelatedToTestsInChangedFiles: related && new Set(related),
      },
      this.send,
    );
  }

  packCase(event: TestCaseEvent): TestCaseEvent {
    const {failureDetails} = event.payload;
    if (!failureDetails?.length) return event;
    return {...event, payload: {...event.payload, failureDetails: []}, exact: exactly(failureDetails)};
  }

  packEnding({result, error}: Ending): Ending {
    const variables = this.#variables?.changes();
    if (!result) return {exact: {error: exactly(error)}, variables};
    const {testResults} = result;
    if (!testResults.some(test => test.failureDetails?.length)) return {result, variables};
    return {
      result: {...result, testResults: testResults.map(test => ({...test, failureDetails: []}))},
      exact: {failureDetails: testResults.map(test => exactly(test.failureDetails))},
      variables,
    };
  }

  /** Stock Jest would wait for what tests left behind, and then exit by itself, with its hooks and its status. */
  end(): void {
    process.once('SIGTERM', exitCleanly);
  }
}

/** The one instance of a class that Jest itself puts in a config, since Jest 30. */
function withPatterns({config, globalConfig}: Configs): Configs {
  const patterns = (globalConfig.testPathPatterns as {patterns: string[]} | undefined)?.patterns;
  if (!patterns) return {config, globalConfig: Object.freeze(globalConfig)};
  const {TestPathPatterns} = requireFromJest<{
    TestPathPatterns: new (patterns: string[]) => Configs['globalConfig']['testPathPatterns'];
  }>('@jest/pattern');
  return {
    config,
    globalConfig: Object.freeze({...globalConfig, testPathPatterns: new TestPathPatterns(patterns)}),
  };
}
