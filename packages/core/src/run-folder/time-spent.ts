// Where the time of a run's files went.
import type {ImportCost} from '../findings/slow-import';
import type {FileReport, PhaseTimes} from '../formats/schemas';
import {groupBy} from '../system/group-by';
import {duration, plural} from '../text/plain';

export type TimedFile = Pick<FileReport, 'file' | 'project' | 'ms' | 'kept'>;
type Parts = NonNullable<PhaseTimes['parts']>;

export interface TimeSpent {
  ms: number;
  files: number;
  parts: Parts;
  /** Dearest first. `file` is the test file in which it took longest. */
  imports: Array<ImportCost & {file: string; project: string}>;
}

const PARTS = ['environment', 'transform', 'imports', 'hooks', 'tests'] as const;
const sum = (numbers: readonly number[]): number => numbers.reduce((total, one) => total + one, 0);

/** Of the files that ran in this run with their imports timed. */
export function timeSpentIn(all: readonly TimedFile[]): TimeSpent {
  const files = all.filter(({ms, kept}) => ms?.parts && !kept);
  const parts = Object.fromEntries(
    PARTS.map(name => [name, sum(files.map(({ms}) => ms?.parts?.[name] ?? 0))]),
  ) as Parts;
  const total = sum(Object.values(parts));
  const uses = files.flatMap(
    ({file, project, ms}) => ms?.imports?.map(use => ({...use, file, project})) ?? [],
  );
  const imports = [...groupBy(uses, ({name}) => name).values()].map(same => {
    const dearestFirst = same.toSorted((a, b) => b.ms - a.ms);
    const {name, file, project} = dearestFirst[0] as (typeof same)[number];
    const ms = sum(same.map(use => use.ms));
    return {
      name,
      ms,
      share: ms / (total || 1),
      files: same.length,
      modules: Math.round(sum(same.map(use => use.modules)) / same.length),
      place: dearestFirst.find(use => use.place)?.place,
      file,
      project,
    };
  });
  return {ms: total, files: files.length, parts, imports: imports.sort((a, b) => b.ms - a.ms)};
}

export function describeShares({ms, files, parts}: TimeSpent): string {
  // Rounding the running total makes them add up to 100.
  const upTo = (count: number): number =>
    Math.round((100 * sum(PARTS.slice(0, count).map(name => parts[name]))) / (ms || 1));
  const shares = PARTS.map((name, index) => `${name} ${upTo(index + 1) - upTo(index)}%`);
  return `${duration(ms)} in ${plural(files, 'file')}: ${shares.join(', ')}.`;
}
