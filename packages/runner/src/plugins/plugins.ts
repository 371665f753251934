import {inspect} from 'node:util';
import type {Crash, TestInfo} from '#core/formats';
import type {CrashEvent, Plugin, TestFile} from '#core/options';
import type {WorkerInfo} from '#core/protocol';
import {fullName, notice, UserError} from '#core/text';
import {describeThrown} from '../config/user-errors';
import type {Launch} from '../internals/fork';

export type Hook = keyof Plugin;
type EventOf<Name extends Hook> = Parameters<Required<Plugin>[Name]>[0];

export interface LoadedPlugin {
  /** As the user would recognise it. */
  name: string;
  hooks: Plugin;
}

const REMINDER_MS = 30_000;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

/** Calls the plugins of all projects in turn, and checks what they return. The first answer counts. */
export class Plugins {
  constructor(private readonly plugins: readonly LoadedPlugin[]) {}

  has(hook: Hook): boolean {
    return this.plugins.some(({hooks}) => hooks[hook]);
  }

  async notify<Name extends 'runStart' | 'workerReady' | 'workerDown'>(
    hook: Name,
    event: EventOf<Name>,
  ): Promise<void> {
    await this.#call(hook, event);
  }

  async workerCount(count: number, files: TestFile[]): Promise<number> {
    const valid = (answer: unknown): boolean => Number.isInteger(answer) && (answer as number) > 0;
    const [answer] = await this.#call('workerCount', {count, files}, [valid, 'a whole number of 1 or more']);
    return (answer as number | undefined) ?? count;
  }

  async configureWorker(event: WorkerInfo & {project: string}): Promise<Array<Partial<Launch>>> {
    const valid = (answer: unknown): boolean => {
      if (!isRecord(answer)) return false;
      const {env = {}, execArgv = [], ...rest} = answer;
      const flags = Array.isArray(execArgv) && execArgv.every(flag => typeof flag === 'string');
      // A missing await would otherwise reach the worker as "[object Promise]".
      const variables = isRecord(env) && Object.values(env).every(value => Object(value) !== value);
      return variables && flags && Object.keys(rest).length === 0;
    };
    return (await this.#call('configureWorker', event, [
      valid,
      '{env, execArgv}, with env an object of strings and execArgv a list of flags',
    ])) as Array<Partial<Launch>>;
  }

  async collected(file: TestFile, listed: readonly TestInfo[]): Promise<void> {
    const tests = listed.map(({titlePath, off}) => ({
      name: fullName(titlePath),
      titlePath: [...titlePath],
      skipped: off !== undefined,
    }));
    await this.#call('collected', {...file, tests});
  }

  /** The index of the chosen job. */
  async next(workerId: number, jobs: readonly TestFile[]): Promise<number> {
    const indexOf = (answer: unknown): number =>
      jobs.findIndex(
        ({file, project}) => file === (answer as TestFile).file && project === (answer as TestFile).project,
      );
    const [answer] = await this.#call('next', {workerId, jobs: jobs.map(job => ({...job}))}, [
      job => indexOf(job) >= 0,
      'one of the jobs it was given',
    ]);
    return answer ? indexOf(answer) : 0;
  }

  async crash(crash: Crash): Promise<Pick<Crash, 'decision' | 'message'>> {
    const {file, project, test, titlePath, phase, cause, attempt, workerId, output} = structuredClone(crash);
    const {stack, call, addons, node, allocations, origin, timedOut, dump} = structuredClone(crash);
    const message = `${crash.reason}.`;
    const event: CrashEvent = {
      file: file ?? '',
      project,
      test,
      titlePath,
      phase,
      cause,
      attempt,
      workerId,
      output,
      message,
      ...{stack, call, addons, node, allocations, origin, timedOut, dump},
    };
    const valid = (answer: unknown): boolean => answer === 'retry' || answer === 'fail' || answer === 'skip';
    const [decision] = await this.#call('crash', event, [valid, "'retry', 'fail' or 'skip'"]);
    if (typeof event.message !== 'string')
      throw new UserError(
        `a crash hook set event.message to ${inspect(event.message)}, but it must be a string.`,
      );
    return {
      decision: decision as Crash['decision'],
      message: event.message === message ? undefined : event.message,
    };
  }

  async #call<Name extends Hook>(
    hook: Name,
    event: EventOf<Name>,
    check?: [valid: (answer: unknown) => boolean, expected: string],
  ): Promise<unknown[]> {
    const answers: unknown[] = [];
    for (const {name, hooks} of this.plugins) {
      let answer: unknown;
      const call = (hooks as Partial<Record<Hook, (event: unknown) => unknown>>)[hook];
      if (!call) continue;
      // The timer also keeps Node from ending the run in silence, with status 0, if the hook never settles.
      const reminder = setInterval(
        () => notice(`still waiting for the ${hook} hook of ${name}.`),
        REMINDER_MS,
      );
      try {
        answer = await call.call(hooks, event);
      } catch (error) {
        throw new UserError(`the ${hook} hook of ${name} threw:\n${describeThrown(error)}`);
      } finally {
        clearInterval(reminder);
      }
      if (answer === undefined || answer === null || !check) continue;
      if (!check[0](answer))
        throw new UserError(
          `the ${hook} hook of ${name} must answer ${check[1]}, or nothing, but answered ${inspect(answer)}.`,
        );
      answers.push(answer);
    }
    return answers;
  }
}
