// The stored form of inputs: one table of rows for a run, and for each file a bit for each row.
import {deflateRawSync, inflateRawSync} from 'node:zlib';
import type {InputsRecord} from '#core/formats';
import type {TestFile} from '#core/options';
import {fileKey, UserError} from '#core/text';
import type {Answers} from './answers';
import type {Row} from './questions';
import type {Input} from './rows';

export class InputTable {
  readonly #rows: Row[] = [];
  readonly #indexes = new Map<Input, number>();
  readonly #files: InputsRecord['files'] = [];
  #taken = {rows: 0, files: 0};

  add({file, project}: TestFile, inputs: ReadonlySet<Input>): void {
    const bits = Buffer.alloc((this.#rows.length + inputs.size + 7) >> 3);
    for (const input of inputs) {
      let index = this.#indexes.get(input);
      if (index === undefined) this.#indexes.set(input, (index = this.#rows.push(input.row) - 1));
      bits[index >> 3] = (bits[index >> 3] ?? 0) | (1 << (index & 7));
    }
    this.#files.push({file, project, uses: deflateRawSync(bits).toString('base64')});
  }

  /** What has been added since the last call. */
  takeNew(): InputsRecord {
    const {rows, files} = this.#taken;
    this.#taken = {rows: this.#rows.length, files: this.#files.length};
    return {version: 1, first: rows, rows: this.#rows.slice(rows), files: this.#files.slice(files)};
  }

  whole(isWanted: (file: TestFile) => boolean): InputsRecord {
    return {version: 1, first: 0, rows: this.#rows, files: this.#files.filter(isWanted)};
  }
}

interface Table {
  rows: Row[];
  /** Whether each row still holds, once that has been asked. */
  holds: boolean[];
}

export class StoredInputs {
  readonly #files = new Map<string, {table: Table; uses: string}>();

  constructor(
    records: Iterable<InputsRecord>,
    private readonly answers: Pick<Answers, 'to'>,
  ) {
    let table: Table = {rows: [], holds: []};
    for (const {first, rows, files} of records) {
      // Each of Jest's runners, and each Jest under `jest-abort run`, begins a table of its own.
      if (first === 0) table = {rows: [], holds: []};
      if (first !== table.rows.length) throw new UserError('a line of its inputs is missing');
      for (const row of rows) table.rows.push(row as Row);
      for (const {uses, ...file} of files) this.#files.set(fileKey(file), {table, uses});
    }
  }

  has(key: string): boolean {
    return this.#files.has(key);
  }

  rowsOf(key: string): Row[] {
    return this.#select(key, () => true);
  }

  /** The rows of a file whose answer is now another, up to `most` of them. */
  changed(key: string, most = Infinity): Row[] {
    const holds = ([answer, ...question]: Row): boolean => this.answers.to(question) === answer;
    return this.#select(
      key,
      (table, index) => !(table.holds[index] ??= holds(table.rows[index] as Row)),
      most,
    );
  }

  #select(key: string, isWanted: (table: Table, index: number) => boolean, most = Infinity): Row[] {
    const {table, uses} = this.#files.get(key) as {table: Table; uses: string};
    const bits = inflateRawSync(Buffer.from(uses, 'base64'));
    const found: Row[] = [];
    for (let at = 0; at < bits.length && found.length < most; at++)
      for (let byte = bits[at] ?? 0, index = at << 3; byte > 0; byte >>= 1, index++)
        if (byte & 1 && isWanted(table, index)) found.push(table.rows[index] as Row);
    return found;
  }
}
