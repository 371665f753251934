import {posix} from 'node:path';
import type {Finding} from '#core/findings';
import {groupBy} from '#core/system';
import {fileKey, UserError} from '#core/text';
import {failedEntry} from './file-from';
import {commonFolder, slashed} from './paths';
import type {RunReport} from './read-run';
import type {Report, ReportFile} from './report';

const MOST_SHARDS = 10_000;
const DISAGREEMENT =
  'The shards divided the files differently, so some may have run twice or not at all. Give every shard the same files and timings.';

/**
 * One report from several runs. Runs of one package share their file names, whatever root each machine
 * had; the files of different packages get their package's folder in front.
 */
export function mergeRuns(given: readonly RunReport[]): Report {
  const runs = [...new Map(given.map(run => [run.runId, run])).values()];
  if (runs.length === 0) throw new UserError('there is no run to report on.');
  const suites = suitesOf(runs);
  const leads = suites.map(([lead]) => lead as RunReport);
  const rootDir = commonFolder(leads.map(lead => slashed(lead.rootDir)));
  const folders = leads.map(lead => slashed(lead.rootDir).slice(rootDir.length).replace(/^\//, ''));
  // Different machines can put different packages at one path.
  const prefixes =
    new Set(folders).size < folders.length ? leads.map(lead => lead.name ?? lead.host) : folders;

  const notes: string[] = [];
  const failures: string[] = [];
  const findings: Finding[] = [];
  const files = suites.flatMap((suite, index) => {
    const prefix = prefixes[index] ?? '';
    const {used, missing, repeated} = checkShards(suite);
    const label = (text: string): string => [prefix, text].filter(Boolean).join(' ');
    notes.push(...missing.map(shard => `${label(shard)} is missing.`));
    notes.push(
      ...repeated.map(shard => `${label(shard)} was given more than once. The latest run of it is used.`),
    );
    const at = used[0]?.start ?? 0;
    const holes = missing
      .map(label)
      .map(shard =>
        failedEntry(
          '(missing shard)',
          `(${shard} is missing)`,
          `None of the given folders holds ${shard}, so its tests are not in this report.`,
          at,
        ),
      );
    if (disagree(used)) {
      notes.push(prefix ? `${prefix}: ${DISAGREEMENT}` : DISAGREEMENT);
      holes.push(failedEntry('(shards disagree)', `(${label('shards disagree')})`, DISAGREEMENT, at));
    }
    return [
      ...used.flatMap(run => {
        const source =
          runs.length > 1 ? label(shardName(run.shard) ?? (suite.length > 1 ? run.runId : '')) : '';
        const sourced = (text: string): string => (source ? `${source}: ${text}` : text);
        notes.push(...run.notes.map(sourced));
        failures.push(...(run.failures ?? []).map(sourced));
        findings.push(
          ...(run.findings ?? []).map(finding => ({...finding, file: posix.join(prefix, finding.file)})),
        );
        return run.files.map((file): ReportFile => ({
          ...file,
          file: posix.join(prefix, file.file),
          source,
          runId: run.runId,
        }));
      }),
      ...holes,
    ];
  });
  const usedRuns = suites.flatMap(suite => checkShards(suite).used);
  const mix = describeMix(usedRuns);
  if (mix) failures.push(mix);
  return {
    rootDir: suites.length === 1 ? (leads[0]?.rootDir ?? rootDir) : rootDir,
    start: Math.min(...runs.map(run => run.start)),
    end: Math.max(...runs.map(run => run.end)),
    interrupted: usedRuns.some(run => run.interrupted),
    notes,
    whole: usedRuns.every(run => run.notes.length === 0),
    shard: runs.length === 1 ? runs[0]?.shard : undefined,
    failures,
    findings,
    files,
  };
}

/** Runs of different commits together say nothing of either. */
function describeMix(runs: readonly RunReport[]): string | undefined {
  const known = runs.filter(({commit}) => commit);
  const byCommit = groupBy(known, ({commit}) => commit?.slice(0, 7));
  const trees = new Set(known.map(({tree}) => tree));
  if (byCommit.size < 2 || (trees.size === 1 && !trees.has(undefined))) return undefined;
  const nameOf = ({shard, name, rootDir}: RunReport): string => shardName(shard) ?? name ?? rootDir;
  const parts = [...byCommit].map(([commit, same]) => `${commit} (${same.map(nameOf).join(', ')})`);
  return `These runs are of different commits: ${parts.join(' and ')}. Run them all on one commit.`;
}

const suitesOf = (runs: readonly RunReport[]): RunReport[][] => [
  ...groupBy(runs, run => run.name ?? (run.shard ? '' : run.rootDir)).values(),
];

/** The runs of each package that a merged report is made from: of two tries of a shard, the later. */
export const runsByPackage = (runs: readonly RunReport[]): RunReport[][] =>
  suitesOf([...new Map(runs.map(run => [run.runId, run])).values()]).map(suite => checkShards(suite).used);

export const shardName = (shard: RunReport['shard']): string | undefined =>
  shard && `shard ${shard.shardIndex}/${shard.shardCount}`;

function checkShards(suite: readonly RunReport[]): {
  used: RunReport[];
  missing: string[];
  repeated: string[];
} {
  const byShard = groupBy(suite, run => shardName(run.shard) ?? run.runId);
  const counts = new Set(suite.flatMap(run => run.shard?.shardCount ?? []));
  const expected = [...counts].flatMap(shardCount => {
    if (shardCount > MOST_SHARDS)
      throw new UserError(`a run has ${shardCount} shards, past the limit of ${MOST_SHARDS}.`);
    return Array.from(
      {length: shardCount},
      (_, index) => shardName({shardIndex: index + 1, shardCount}) ?? '',
    );
  });
  const empty = new Set(
    suite.flatMap(({shard}) => shard?.empty?.map(shardIndex => shardName({...shard, shardIndex})) ?? []),
  );
  const used = [...byShard.values()].flatMap(runs =>
    runs.filter(run => !runs.some(other => replaces(other, run))),
  );
  return {
    used,
    missing: expected.filter(shard => !byShard.has(shard) && !empty.has(shard)),
    repeated: [...byShard].flatMap(([shard, runs]) => (runs.every(run => used.includes(run)) ? [] : shard)),
  };
}

/** A later run of the same files is a second try. One of other files, as under another config, is not. */
function replaces(later: RunReport, earlier: RunReport): boolean {
  if (later.start <= earlier.start) return false;
  const files = new Set(later.files.map(fileKey));
  return earlier.files.every(file => files.has(fileKey(file)));
}

/** Whether shards divided the files differently. Several complete partitions, such as one per config, are fine. */
function disagree(runs: readonly RunReport[]): boolean {
  // A shard that never reached its tests does not say how it divided them.
  const shards = runs.flatMap(run => (run.files.length > 0 && run.shard) || []);
  const divisions = [...groupBy(shards, shard => shard.partition ?? '').values()];
  return (
    divisions.length > 1 &&
    divisions.some(found => found.some(shard => found.length + (shard.empty?.length ?? 0) < shard.shardCount))
  );
}
