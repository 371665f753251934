// What took a run's time, for `jest-abort slow` and the page.
import {type TimeSpent, timeSpentIn} from '#core/run-folder';
import {fullName} from '#core/text';
import {titlePathOf} from '#core/verdicts';
import type {Report} from '../runs/report';

type Item = {file: string; project: string; ms: number};

export interface Slowest {
  spent: TimeSpent;
  /** With all their tries, and up to a crash or a hang's end. */
  files: Item[];
  /** `block` is the full name of its describe block. */
  hooks: Array<Item & {type: string; block: string; calls: number}>;
  tests: Array<Item & {test: string}>;
}

const LISTED = 10;

const slowestOf = <One extends {ms: number}>(items: One[]): One[] =>
  items
    .filter(({ms}) => ms > 0)
    .sort((a, b) => b.ms - a.ms)
    .slice(0, LISTED);

/** A kept file took no time in this run. */
export function slowestIn(report: Report): Slowest {
  const ran = report.files.filter(({kept}) => !kept);
  const spent = timeSpentIn(ran);
  return {
    spent: {...spent, imports: slowestOf(spent.imports)},
    files: slowestOf(
      ran.map(({file, project, spans, start, end}) => ({
        file,
        project,
        ms: (spans.length > 0 ? spans : [{start, end}]).reduce((sum, span) => sum + span.end - span.start, 0),
      })),
    ),
    hooks: slowestOf(
      ran.flatMap(
        ({file, project, ms}) =>
          ms?.slowHooks?.map(({titlePath, ...hook}) => ({
            file,
            project,
            block: fullName(titlePath),
            ...hook,
          })) ?? [],
      ),
    ),
    tests: slowestOf(
      ran.flatMap(({file, project, tests}) =>
        tests.map(test => ({file, project, test: fullName(titlePathOf(test)), ms: test.duration ?? 0})),
      ),
    ),
  };
}
