import {type ChildProcess, spawn} from 'node:child_process';
import {once} from 'node:events';
import {
  closeSync,
  createReadStream,
  existsSync,
  mkdtempSync,
  openSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import {availableParallelism, constants, tmpdir} from 'node:os';
import {join} from 'node:path';
import {text} from 'node:stream/consumers';
import {Worker} from 'node:worker_threads';
import {posixLocale} from '#core/findings';
import type {Crash, Experiment} from '#core/formats';
import {EXPERIMENT_VARIABLE} from '#core/protocol';
import {findRun, readJobs, readStoredRun, type StoredJob} from '#core/run-folder';
import {entryPath, inheritedFlags} from '#core/system';
import {lastLines, messageOf, UserError} from '#core/text';
import {jestBinary} from '../jest-binary';

const OUTPUT_BYTES = 256 * 1024;
const BURNERS_PER_CORE = 4;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

interface SpawnOptions {
  /** Let Jest's output through. */
  show?: boolean;
  /** A debugger's command line; the tests then run inside the process that it starts. */
  under?: readonly string[];
}

/** An undefined one is unset. */
export const variablesFor = ({
  timeZone,
  locale,
  ci,
}: NonNullable<Experiment['settings']>): Record<string, string | undefined> => ({
  ...(timeZone !== undefined && {TZ: timeZone}),
  ...(locale !== undefined && {LC_ALL: posixLocale(locale)}),
  ...(ci !== undefined && {CI: ci ? 'true' : undefined}),
});

/** Runs experiments through the project's own Jest, leaving its snapshots, reports and stored runs alone. */
export class Experimenter {
  readonly #folder = mkdtempSync(join(tmpdir(), 'jest-abort-diagnose-'));
  #child: ChildProcess | undefined;
  #runs = 0;

  static async use<T>(work: (experimenter: Experimenter) => Promise<T>): Promise<T> {
    const experimenter = new Experimenter();
    const clean = (): void => rmSync(experimenter.#folder, {recursive: true, force: true, maxRetries: 3});
    const interrupt = (signal: NodeJS.Signals): void => {
      const exit = (): never => {
        clean();
        process.exit(128 + constants.signals[signal]);
      };
      if (!experimenter.#child?.prependOnceListener('exit', exit).kill(signal)) exit();
    };
    SIGNALS.forEach(signal => process.on(signal, interrupt));
    try {
      return await work(experimenter);
    } finally {
      SIGNALS.forEach(signal => process.off(signal, interrupt));
      clean();
    }
  }

  /** For a file that goes when the experiments end. */
  pathFor(name: string): string {
    return join(this.#folder, name);
  }

  /** The first crash, if there was one. */
  async run(experiment: Experiment, options: SpawnOptions = {}): Promise<Crash | undefined> {
    return (await this.observe(experiment, options)).crash;
  }

  /** Its first crash, and its jobs in order. */
  async observe(
    experiment: Experiment,
    options: SpawnOptions = {},
  ): Promise<{crash?: Crash; jobs: StoredJob[]}> {
    const {output, dir} = await this.start(experiment, options);
    const run = existsSync(dir) ? readStoredRun(findRun(dir), () => undefined) : undefined;
    const files = new Set(
      [...(run?.planned.values() ?? [])].map(({file}) => join(run?.header.rootDir ?? '', file)),
    );
    const missing = experiment.steps.find(({file}) => !files.has(join(experiment.rootDir, file)));
    if (missing)
      throw new UserError([`Jest did not run ${missing.file} again.`, ...lastLines(output, 20)].join('\n  '));
    const jobs = run
      ? readJobs(
          run.folder,
          () => undefined,
          start => !start.purpose,
        )
      : [];
    rmSync(dir, {recursive: true, force: true});
    return {crash: run?.crashes[0], jobs};
  }

  async start(
    experiment: Experiment,
    {show, under = []}: SpawnOptions,
  ): Promise<{output: string; dir: string}> {
    const {jest, rootDir, steps, beside = [], settings = {}, underLoad} = experiment;
    const dir = join(this.#folder, String(++this.#runs));
    writeFileSync(`${dir}.json`, JSON.stringify(experiment));
    const [program = '', ...args] = [
      ...under,
      process.execPath,
      ...inheritedFlags(jest.execArgv),
      jestBinary(jest.cwd),
      // Jest would take a second --runner for the runner's options.
      ...jest.args.filter(
        (arg, index) => !/^--runner(?:=|$)/.test(arg) && jest.args[index - 1] !== '--runner',
      ),
      `--runner=${entryPath('runner', 'index')}`,
      // With a memory limit, Jest never decides to run in-band.
      ...(beside.length > 0 ? ['--maxWorkers=2', '--workerIdleMemoryLimit=1000GB'] : ['--runInBand']),
      ...(settings.seed === undefined ? [] : [`--seed=${settings.seed}`]),
      ...['--ci', '--bail=0', '--coverage=false', '--forceExit', '--detectOpenHandles=false'],
      ...['--reporters=default', '--testResultsProcessor=', '--runTestsByPath'],
      ...new Set([...steps, ...beside].map(({file}) => join(rootDir, file))),
    ];
    const env = {
      ...process.env,
      ...variablesFor(settings),
      NODE_OPTIONS: process.env.NODE_OPTIONS ?? jest.nodeOptions,
      [EXPERIMENT_VARIABLE]: `${dir}.json`,
      JEST_ABORT_DIR: dir,
      JEST_ABORT_CONTINUE_FROM: undefined,
      JEST_ABORT_ISOLATE: under.length > 0 ? 'none' : 'worker',
    };
    // Not a pipe: what the tests started may hold one open, and a debugger drops output once Node has made it non-blocking.
    const log = `${dir}.log`;
    const fd = openSync(log, 'a');
    const child = spawn(program, args, {cwd: jest.cwd, env, stdio: show ? 'inherit' : ['ignore', fd, fd]});
    closeSync(fd);
    this.#child = child;
    const burners = Array.from(
      {length: underLoad ? BURNERS_PER_CORE * availableParallelism() : 0},
      () => new Worker('for (;;);', {eval: true}),
    );
    await once(child, 'exit')
      .catch((error: unknown) => {
        throw new UserError(`cannot start Jest in ${jest.cwd}: ${messageOf(error)}`);
      })
      .finally(() => Promise.all(burners.map(burner => burner.terminate())));
    this.#child = undefined;
    const output = await text(createReadStream(log, {start: Math.max(0, statSync(log).size - OUTPUT_BYTES)}));
    rmSync(log);
    return {output, dir};
  }
}
