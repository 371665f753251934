// Chooses the salt for a project's transforms: that of an earlier run, if nothing that went into its transforms has changed.
// Workers append what transformers use to the log. This side appends the answers.
import {appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync} from 'node:fs';
import {basename, join} from 'node:path';
import type {Config} from '@jest/types';
import type {TransformLog, Use} from '#core/protocol';
import {uniqueName} from '#core/run-folder';
import {attempt} from '#core/system';
import type {Answers} from './answers';
import type {Input} from './rows';

const KEPT_LOGS = 5;

export class TransformInputs {
  readonly forWorkers: TransformLog;
  #uses = new Map<string, Use>();
  #answered = new Set<string>();
  #length = 0;

  constructor(
    {cacheDirectory, id}: Config.ProjectConfig,
    private readonly inputsOf: (uses: Use[]) => Set<Input>,
    answers: Answers,
  ) {
    const dir = join(cacheDirectory, `jest-abort-transforms-${id}`);
    attempt(() => mkdirSync(dir, {recursive: true}));
    const logs = (attempt(() => readdirSync(dir)) ?? [])
      .sort()
      .reverse()
      .map(name => join(dir, name));
    for (const old of logs.splice(KEPT_LOGS)) attempt(() => rmSync(old));
    const holds = (log: string): boolean => {
      this.#forget();
      this.#read(log);
      const isNow = ({row: [answer, ...question]}: Input): boolean => answers.to(question) === answer;
      return [...inputsOf([...this.#uses.values()])].every(
        input => this.#answered.has(lineOf(input)) && isNow(input),
      );
    };
    const found = logs.find(log => attempt(() => holds(log)));
    if (!found) this.#forget();
    const log = found ?? join(dir, `${Date.now()}-${uniqueName()}`);
    this.forWorkers = {log, salt: basename(log)};
  }

  /** All that any transform under this salt has used so far. Throws if the log is damaged. */
  current(): Set<Input> {
    this.#read(this.forWorkers.log);
    return this.inputsOf([...this.#uses.values()]);
  }

  /** Call with those that have been steady during this run. */
  confirm(inputs: readonly Input[]): void {
    const lines = inputs.map(lineOf).filter(line => !this.#answered.has(line));
    for (const line of lines) this.#answered.add(line);
    if (lines.length > 0) attempt(() => appendFileSync(this.forWorkers.log, `${lines.join('\n')}\n`));
  }

  #forget(): void {
    [this.#uses, this.#answered, this.#length] = [new Map<string, Use>(), new Set<string>(), 0];
  }

  #read(log: string): void {
    const bytes = readFileSync(log);
    const end = bytes.lastIndexOf('\n') + 1;
    for (const line of bytes.toString('utf8', this.#length, end).split('\n').filter(Boolean))
      if (line.startsWith('{')) this.#answered.add(line);
      else if (!this.#uses.has(line)) this.#uses.set(line, JSON.parse(line) as Use);
    this.#length = end;
  }
}

const lineOf = ({row}: Input): string => JSON.stringify({row});
