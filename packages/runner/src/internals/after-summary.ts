// Relies on Jest printing its totals from SummaryReporter's `onRunComplete`.
import type * as Reporters from '@jest/reporters';
import type {Config} from '@jest/types';
import {requireFromJest} from '#core/internals';

const WITH_SUMMARY = ['default', 'summary', 'agent'];
let waiting: Array<() => void> | undefined;

/** Prints below Jest's totals, where a long list of failures cannot bury it. With no totals to come, it prints now. */
export function afterSummary({reporters}: Config.GlobalConfig, print: () => void): void {
  if (reporters && !reporters.some(([name]) => WITH_SUMMARY.includes(name))) return print();
  if (!waiting) {
    const {prototype} = requireFromJest<typeof Reporters>('@jest/reporters').SummaryReporter;
    const complete = Reflect.get(prototype, 'onRunComplete');
    const flush = (): void => waiting?.splice(0).forEach(one => one());
    prototype.onRunComplete = function (...args) {
      complete.apply(this, args);
      flush();
    };
    // Another reporter may throw first.
    process.prependOnceListener('exit', flush);
  }
  (waiting ??= []).push(print);
}
