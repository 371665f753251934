// Relies on Jest printing its totals from SummaryReporter's `onRunComplete`.
import type * as Reporters from '@jest/reporters';
import type {Config} from '@jest/types';
import {requireFromJest} from '#core/internals';

/** `totals` are those of all of Jest's runners, if it has printed any. */
type Callback = (totals?: Reporters.AggregatedResult) => void;

const WITH_SUMMARY = ['default', 'summary', 'agent'];
let waiting: Callback[] | undefined;

/** Calls back below Jest's totals, where a long list of failures cannot bury what is printed. With no totals to come, it calls now. */
export function afterSummary({reporters}: Config.GlobalConfig, callback: Callback): void {
  if (reporters && !reporters.some(([name]) => WITH_SUMMARY.includes(name))) return callback();
  if (!waiting) {
    const {prototype} = requireFromJest<typeof Reporters>('@jest/reporters').SummaryReporter;
    const complete = Reflect.get(prototype, 'onRunComplete');
    const flush: Callback = totals => waiting?.splice(0).forEach(one => one(totals));
    prototype.onRunComplete = function (...args) {
      complete.apply(this, args);
      flush(args[1]);
    };
    // Another reporter may throw first.
    process.prependOnceListener('exit', () => flush());
  }
  (waiting ??= []).push(callback);
}
