// Relies on Jest's DefaultReporter printing a file's first line through `log`, from `printTestFileHeader`.
import type * as Reporters from '@jest/reporters';
import type {Test} from 'jest-runner';
import {requireFromJest} from '#core/internals';
import {plain} from '#core/text';

const kept = new Set<string>();

/** Adds "(kept)" to the file's line in the terminal. Nothing that reporters receive is changed. */
export function markAsKept({path, context}: Test): void {
  if (kept.size === 0) wrapHeader();
  kept.add(context.config.id + path);
}

function wrapHeader(): void {
  const {prototype} = requireFromJest<typeof Reporters>('@jest/reporters').DefaultReporter;
  const print = Reflect.get(prototype, 'printTestFileHeader');
  prototype.printTestFileHeader = function (path, config, result) {
    const log = (text: string): void => this.log(/^\s*PASS/.test(plain(text)) ? `${text} (kept)` : text);
    print.call(
      kept.has(config.id + path) ? Object.create(this, {log: {value: log}}) : this,
      path,
      config,
      result,
    );
  };
}
