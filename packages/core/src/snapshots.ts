import type {SnapshotFile, SnapshotSummary, SnapshotUse} from './formats';
import {fullName} from './identity';
import {requireFromJest} from './jest-packages';
import type {Progress} from './progress';
import {crashDetailOf} from './verdict-kinds';
import type {Judged} from './verdicts';

/** The parts of jest-snapshot's SnapshotState that are the same in Jest 29 and 30. */
export interface SnapshotState extends Record<Outcome, number> {
  _counters: Map<string, number>;
  _dirty: boolean;
  _inlineSnapshots: Array<{frame: NonNullable<SnapshotUse['frame']>; snapshot: string}>;
  _snapshotData: Record<string, string>;
  _snapshotPath: string;
  _uncheckedKeys: Set<string>;
  _updateSnapshot: SnapshotFile['updateSnapshot'];
  match(options: {testName: string; isInline: boolean}): {key: string; pass: boolean};
  fail(testName: string, ...rest: unknown[]): string;
  removeUncheckedKeys(): void;
  save(): {deleted: boolean; saved: boolean};
}

export const OUTCOMES = ['added', 'matched', 'unmatched', 'updated'] as const;
type Outcome = (typeof OUTCOMES)[number];

export const NO_SNAPSHOTS: SnapshotSummary = {
  added: 0,
  fileDeleted: false,
  matched: 0,
  unchecked: 0,
  uncheckedKeys: [],
  unmatched: 0,
  updated: 0,
};

/**
 * Saves, once, the snapshots of a file that took several jobs. Workers only record what they would
 * have written, so there is one writer and a test that was merely left out never looks obsolete.
 */
export function saveSnapshots(progress: Progress, verdicts: readonly Judged[]): SnapshotSummary {
  const file = progress.snapshotFile;
  if (progress.saved || !file) return progress.saved ?? NO_SNAPSHOTS;
  const jestSnapshot = requireFromJest<{
    SnapshotState: new (path: string, options: SnapshotFile) => SnapshotState;
  }>('jest-snapshot');
  const state = new jestSnapshot.SnapshotState(file.path, file);
  const summary = {...NO_SNAPSHOTS};
  const inline = new Map<string, SnapshotState['_inlineSnapshots'][number]>();

  const counted = verdicts.filter(({verdict}) => !(verdict.status === 'failed' && crashDetailOf(verdict)));
  const uses = [
    ...new Map(progress.outside.snapshots.map(use => [use.key, use])).values(),
    ...counted.flatMap(({id}) => progress.finished.get(id ?? '')?.snapshots ?? []),
  ];
  for (const {key, outcome, value, frame, inline: isInline} of uses) {
    if (outcome) summary[outcome]++;
    if (!isInline) state._uncheckedKeys.delete(key);
    if (value === undefined) continue;
    state._dirty = true;
    if (frame) inline.set(JSON.stringify([frame, value]), {frame, snapshot: value});
    else state._snapshotData[key] = value;
  }
  state._inlineSnapshots = [...inline.values()];

  // A hook that died may own any key, so then nothing is known to be obsolete.
  const unsure =
    progress.abandoned ||
    progress.incidents.some(({crashes}) => crashes.some(({phase}) => phase.endsWith('All')));
  const spared = new Set(
    verdicts.flatMap(({verdict}) =>
      verdict.status !== 'passed' || verdict.failing
        ? fullName([...verdict.ancestorTitles, verdict.title])
        : [],
    ),
  );
  for (const key of state._uncheckedKeys)
    if (unsure || belongsTo(key, spared)) state._uncheckedKeys.delete(key);

  const uncheckedKeys = [...state._uncheckedKeys];
  state.removeUncheckedKeys();
  const {deleted} = state.save();
  return {...summary, fileDeleted: deleted, unchecked: deleted ? 0 : uncheckedKeys.length, uncheckedKeys};
}

/** The names that may have given a key, which is a name and a number. Jest 30 spells out line breaks. */
export function namesOf(key: string): string[] {
  const spelled = key.replace(/ \d+$/, '');
  return [spelled, spelled.replaceAll('\\r', '\r').replaceAll('\\n', '\n')];
}

/** Whether a key, `name 1` or `name: hint 1`, may be one of these tests'. */
export function belongsTo(key: string, testNames: ReadonlySet<string>): boolean {
  return namesOf(key).some(
    name =>
      testNames.has(name) || [...name.matchAll(/: /g)].some(({index}) => testNames.has(name.slice(0, index))),
  );
}
