import type {Duplex} from 'node:stream';
import type {TestResult} from '@jest/test-result';
import type {Test} from 'jest-runner';
import type * as JestUtil from 'jest-util';
import {requireFromJest} from '#core/internals';
import {
  FD,
  fromGraph,
  type Graph,
  type JobSpec,
  jsonSafe,
  lineSplitter,
  type OwnNames,
  type RunnerMessage,
  type SharedState,
  Variables,
  type WorkerMessage,
  type WorkerMode,
} from '#core/protocol';
import type {WorkerChild} from './child';
import type {WorkerSetting} from './contract';
import {additionsTo, configGraph} from './in-band';

interface Listener {
  message(message: WorkerMessage<TestResult>): void;
  /** A line of marker or journal that did not go to its file. */
  record(line: string): void;
}

/** The messages between the runner and one worker process. Values cross as faithfully as in stock Jest. */
export class Connection {
  readonly #toWorker: Duplex;
  readonly #fromWorker: Duplex;
  readonly #projects = new Set<string>();
  readonly #variables: Variables | undefined;

  constructor(
    child: WorkerChild,
    private readonly setting: WorkerSetting,
    private readonly mode: WorkerMode,
    listener: Listener,
  ) {
    this.#toWorker = child.pipe(FD.toWorker);
    this.#fromWorker = child.pipe(FD.fromWorker);
    this.#variables = mode === 'in-band-worker' ? new Variables() : undefined;
    const take = (line: string): void => {
      if (!line.startsWith('[')) return listener.record(line);
      for (const message of JSON.parse(line) as Array<WorkerMessage<TestResult>>)
        listener.message(this.#unpack(message));
    };
    this.#fromWorker.setEncoding('utf8').on('data', lineSplitter(take));
  }

  send(message: RunnerMessage): void {
    this.#toWorker.write(`${JSON.stringify(message)}\n`);
    // An in-band worker may be blocked in `waitForReporters`, which reads only this pipe.
    if (message.type === 'end' && message.now && this.mode === 'in-band-worker')
      this.#fromWorker.write('null\n');
  }

  sendJob(job: JobSpec, {context: {config, moduleMap}}: Test): void {
    const {globalConfig, context} = this.setting;
    const {changedFiles, sourcesRelatedToTestsInChangedFiles: related} = context;
    const project = this.#projects.has(config.id)
      ? undefined
      : {
          moduleMap: moduleMap.toJSON(),
          configs:
            this.mode === 'in-band-worker'
              ? configGraph({config, globalConfig})
              : {config: jsonSafe(config), globalConfig: jsonSafe(globalConfig)},
        };
    this.#projects.add(config.id);
    this.send({
      type: 'job',
      request: {
        job,
        projectId: config.id,
        project,
        context: {
          changedFiles: changedFiles && [...changedFiles],
          sourcesRelatedToTestsInChangedFiles: related && [...related],
        },
      },
    });
  }

  /** In-band, lets a job that has begun go on. */
  letJobRun(own: OwnNames, {context: {config}}: Test): void {
    const shared: SharedState = {
      variables: this.#variables?.changes() ?? {},
      additions: additionsTo(own, {config, globalConfig: this.setting.globalConfig}),
    };
    this.#fromWorker.write(`${JSON.stringify(shared)}\n`);
  }

  #unpack(message: WorkerMessage<TestResult>): WorkerMessage<TestResult> {
    if (message.type === 'case' && message.exact) {
      // In-band, stock Jest passes a single test's result to reporters through this copy.
      const {deepCyclicCopy} = requireFromJest<typeof JestUtil>('jest-util');
      message.payload.failureDetails = deepCyclicCopy(revive(message.exact) as unknown[]);
    }
    if (message.type !== 'reply') return message;
    const {exact, variables = {}, ...reply} = message.reply;
    this.#variables?.apply(variables);
    if (exact?.error) reply.error = revive(exact.error) as typeof reply.error;
    const details = exact?.failureDetails?.map(graph => revive(graph) as unknown[]);
    if (details)
      reply.result?.testResults.forEach((test, index) => (test.failureDetails = details[index] ?? []));
    return {type: 'reply', reply};
  }
}

/** A function in a failure, such as one that a matcher was given, arrives without its body. */
const revive = (graph: Graph): unknown =>
  fromGraph(graph, ({type}) => (type === 'function' ? () => undefined : undefined));
