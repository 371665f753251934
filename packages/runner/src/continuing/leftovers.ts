// Work that a file leaves running can strike a later file of its worker, even work that no probe saw.
import type {FileReport} from '#core/formats';
import {crashDetailOf} from '#core/verdicts';

const isVictim = ({hadLateError, tests, file}: FileReport): boolean =>
  hadLateError || tests.some(test => (crashDetailOf(test)?.crash.origin?.file ?? file) !== file);

const ranBefore = ({spans}: Pick<FileReport, 'spans'>, {spans: later}: FileReport): boolean =>
  spans.some(({workerId, end}) => later.some(other => other.workerId === workerId && other.start >= end));

export class Victims {
  readonly #all: FileReport[] = [];

  constructor(reports: readonly FileReport[] = []) {
    for (const report of reports) this.consider(report);
  }

  consider(report: FileReport): void {
    if (isVictim(report)) this.#all.push(report);
  }

  mayBeOf(report: Pick<FileReport, 'spans'>): boolean {
    return this.#all.some(victim => ranBefore(report, victim));
  }
}
