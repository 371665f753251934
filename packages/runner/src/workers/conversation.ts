import type {ChildProcess} from 'node:child_process';
import type {Duplex} from 'node:stream';
import type {TestResult} from '@jest/test-result';
import type {Test} from 'jest-runner';
import type * as JestUtil from 'jest-util';
import {requireFromJest} from '#core/internals';
import {
  carriable,
  FD,
  fromGraph,
  type Graph,
  type JobSpec,
  lineSplitter,
  type News,
  type Order,
  type OwnNames,
  type SharedState,
  Variables,
} from '#core/protocol';
import type {WorkerSetting} from './contract';
import {additionsTo, configGraph} from './in-band';

interface Listener {
  news(news: News<TestResult>): void;
  /** A line of marker or journal that did not go to its file. */
  spilled(line: string): void;
}

/** What the runner and one worker process say to each other. Values cross as faithfully as in stock Jest. */
export class Conversation {
  readonly #orders: Duplex;
  readonly #news: Duplex;
  readonly #projects = new Set<string>();
  readonly #variables: Variables | undefined;

  constructor(
    child: ChildProcess,
    private readonly setting: WorkerSetting,
    listener: Listener,
  ) {
    // The worker may die at any moment, which its exit tells better.
    const pipe = (fd: number): Duplex => (child.stdio[fd] as Duplex).on('error', () => undefined);
    this.#orders = pipe(FD.orders);
    this.#news = pipe(FD.news);
    this.#variables = setting.inBand ? new Variables() : undefined;
    const take = (line: string): void => {
      if (!line.startsWith('[')) return listener.spilled(line);
      for (const news of JSON.parse(line) as Array<News<TestResult>>) listener.news(this.#unpack(news));
    };
    this.#news.setEncoding('utf8').on('data', lineSplitter(take));
  }

  order(order: Order): void {
    this.#orders.write(`${JSON.stringify(order)}\n`);
    // It may be waiting for its turn, and then reads no order.
    if (order.type === 'end' && order.now && this.setting.inBand) this.#news.write('null\n');
  }

  orderJob(job: JobSpec, {context: {config, moduleMap}}: Test): void {
    const {inBand, globalConfig, context} = this.setting;
    const {changedFiles, sourcesRelatedToTestsInChangedFiles: related} = context;
    const project = this.#projects.has(config.id)
      ? undefined
      : {
          moduleMap: moduleMap.toJSON(),
          configs: inBand
            ? configGraph({config, globalConfig})
            : {config: carriable(config), globalConfig: carriable(globalConfig)},
        };
    this.#projects.add(config.id);
    this.order({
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
  giveTurn(own: OwnNames, {context: {config}}: Test): void {
    const shared: SharedState = {
      variables: this.#variables?.changes() ?? {},
      additions: additionsTo(own, {config, globalConfig: this.setting.globalConfig}),
    };
    this.#news.write(`${JSON.stringify(shared)}\n`);
  }

  #unpack(news: News<TestResult>): News<TestResult> {
    if (news.type === 'case' && news.exact) {
      // In-band, stock Jest tells of a single test through this copy.
      const {deepCyclicCopy} = requireFromJest<typeof JestUtil>('jest-util');
      news.payload.failureDetails = deepCyclicCopy(revive(news.exact) as unknown[]);
    }
    if (news.type !== 'reply') return news;
    const {exact, variables = {}, ...reply} = news.reply;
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
