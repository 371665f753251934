// `continueFrom`: keeps the files that passed in an earlier run. When in doubt it keeps nothing.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import type {Config} from '@jest/types';
import {
  hasFailed,
  isGreen,
  mayBeKept,
  outcomeSoFar,
  type Try,
  unreportedFiles,
  unreportedJobs,
} from '#core/attempts';
import type {Finding} from '#core/findings';
import type {FileReport, Fingerprint} from '#core/formats';
import {withIdleEntries} from '#core/recovery';
import {
  findRuns,
  type FoundRun,
  type JestRun,
  NoRun,
  peekHeader,
  PLANS,
  readStoredRun,
  type StoredRun,
} from '#core/run-folder';
import {readCoverage} from '#core/stored-coverage';
import {groupBy} from '#core/system';
import {bareMessageOf, fileKey, notice, oneLine, plural, UserError} from '#core/text';
import {crashDetailOf, isNotRun} from '#core/verdicts';
import type {Assignment} from '../files/assignment';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import {differenceOf, takeFingerprint} from './fingerprint';
import {keyOf, restore} from './restore';

const LEFT = ['had failed', 'had left work running', 'cut off', 'never started'] as const;
type Left = (typeof LEFT)[number];

export function afterEarlierRun(
  all: readonly Assignment[],
  from: string,
  {log, findings}: {log: RunLog; findings: Findings},
  globalConfig: Config.GlobalConfig,
): readonly Assignment[] {
  const isRestart = existsSync(join(log.folder, PLANS));
  const keepNothing = (why: string): readonly Assignment[] => (
    notice(oneLine(`${why}, so every file runs.`)),
    all
  );
  let fingerprint: Fingerprint;
  try {
    fingerprint = takeFingerprint([...new Set(all.map(({project}) => project))], globalConfig);
  } catch (error) {
    // Said even with no earlier run: by the attempt that needs this one, it is too late to mend.
    return keepNothing(
      `continueFrom needs the project to be in git, with a commit (${bareMessageOf(error)})`,
    );
  }
  if (!isRestart) log.append({type: 'fingerprint', fingerprint});

  try {
    const run = earlierRun(from, log.header, all);
    if (!run) return all;
    const obstacle = obstacleOf(run, fingerprint, globalConfig);
    if (obstacle) return keepNothing(obstacle);
    return withEarlierTries(all, run, globalConfig, finding => isRestart || findings.add(finding));
  } catch (error) {
    return keepNothing(
      `warning: the earlier run in ${from} cannot be read (${bareMessageOf(error).replace(/\.$/, '')})`,
    );
  }
}

function refuse(damage: string): never {
  throw new UserError(damage.replace(' The line was passed over.', ''));
}

/**
 * The latest run of this package that had any of these files, and of this shard if there is one.
 * Never an older one: a test may have failed since.
 */
function earlierRun(
  from: string,
  {folder: own, name, shard, rootDir}: JestRun,
  all: readonly Assignment[],
): StoredRun | undefined {
  let found: FoundRun[];
  try {
    found = findRuns(from);
  } catch (error) {
    if (error instanceof NoRun) return undefined;
    throw error;
  }
  const runs = found.map(({folder}) => ({folder, header: peekHeader(folder)}));
  const ofPackage = runs.filter(
    ({folder, header}) => folder !== own && (!header || (!header.early && header.name === name)),
  );
  const ofShard = ofPackage.filter(({header}) => !header || isSameShard(header.shard, shard));
  for (const {folder} of ofShard.length > 0 ? ofShard : ofPackage.slice(0, 1)) {
    const run = readStoredRun(folder, refuse);
    if (ofShard.length === 0 || all.some(assignment => run.planned.has(keyOf(assignment, rootDir))))
      return run;
  }
  return undefined;
}

const isSameShard = (a: Config.GlobalConfig['shard'], b: Config.GlobalConfig['shard']): boolean =>
  a?.shardIndex === b?.shardIndex && a?.shardCount === b?.shardCount;

function obstacleOf(
  run: StoredRun,
  now: Fingerprint,
  {shard, updateSnapshot}: Config.GlobalConfig,
): string | undefined {
  if (updateSnapshot === 'all') return 'continueFrom keeps nothing under -u';

  const difference = !run.fingerprint
    ? 'was made without continueFrom, or without git'
    : !isSameShard(run.header.shard, shard)
      ? 'was of another shard'
      : (differenceOf(run.fingerprint, now) ??
        (failedByItself(run) ? 'failed in a way that belongs to no file' : undefined));
  return difference && `the earlier run ${difference}`;
}

/** Such as a log after a file's end. A missed threshold does not count, since Jest finds that again. */
function failedByItself({failures, exit, finished, reported}: StoredRun): boolean {
  // A fixture's failed teardown is reported with whichever file came last.
  if ([...reported.values()].some(({hasRunError}) => hasRunError)) return true;
  if (failures.length > 0)
    return failures.some(reason => !/^Jest: .*(?:threshold|Coverage data)/.test(reason));
  return (
    Boolean(exit?.status) &&
    finished !== undefined &&
    !finished.interruptedBy &&
    [...reported.values()].every(isGreen)
  );
}

/** `carry` is given the findings of each file that is kept. */
function withEarlierTries(
  all: readonly Assignment[],
  run: StoredRun,
  {rootDir, collectCoverage}: Config.GlobalConfig,
  carry: (finding: Finding) => unknown,
): Assignment[] {
  const reported = withIdleEntries([...run.reported.values()], run.crashes, run.header.rootDir);
  const reports = new Map(reported.map(report => [fileKey(report), report]));
  const begun = unreportedFiles(run, unreportedJobs(run, refuse));
  const soFar = new Map(
    [...begun].map(([key, file]) => [key, outcomeSoFar(file, 'it was cut off', rootDir).report]),
  );
  const victims = [...reported, ...soFar.values()].filter(isVictim);
  const coverage = collectCoverage ? readCoverage(run.folder, refuse) : undefined;
  const findings = groupBy(run.findings, fileKey);
  const left: Left[] = [];
  const carried: Finding[] = [];
  const assignments = all.map((assignment): Assignment => {
    const key = keyOf(assignment, rootDir);
    const report = reports.get(key) ?? soFar.get(key);
    if (!report) return (left.push('never started'), assignment);
    const leftWork = report.leftWork || victims.some(victim => ranBefore(report, victim));
    const earlier: Try = {
      reason: 'earlier-run',
      report: {...report, leftWork},
      findings: findings.get(key) ?? [],
    };
    // Until a file is reported, what it left behind can still fail it.
    if (!reports.has(key) || !mayBeKept(earlier)) {
      left.push(whyLeft(earlier, reports.has(key)));
      return isGreen(report) ? assignment : {...assignment, tries: [restore(earlier, assignment)]};
    }
    const uses = coverage?.files.get(key);
    if (collectCoverage && !uses) throw new UserError(`it holds no coverage for ${report.file}`);
    carried.push(...earlier.findings);
    return {...assignment, tries: [restore(earlier, assignment, uses && coverage?.load(uses, rootDir))]};
  });
  carried.forEach(carry);
  notice(describeKept(all.length - left.length, left));
  return assignments;
}

const isVictim = ({hadLateError, tests, file}: FileReport): boolean =>
  hadLateError || tests.some(test => (crashDetailOf(test)?.crash.origin?.file ?? file) !== file);

/** In the same worker, so its work may be what struck, even work that no probe saw. */
const ranBefore = ({spans}: FileReport, {spans: later}: FileReport): boolean =>
  spans.some(({workerId, end}) => later.some(other => other.workerId === workerId && other.start >= end));

function whyLeft({report, findings}: Try, isReported: boolean): Left {
  if (hasFailed(report) || findings.some(({level}) => level === 'fail')) return 'had failed';
  if (isReported && isGreen(report)) return 'had left work running';
  return isReported && report.tests.every(isNotRun) ? 'never started' : 'cut off';
}

function describeKept(kept: number, left: readonly Left[]): string {
  const counts = LEFT.flatMap(why => {
    const {length} = left.filter(other => other === why);
    return length > 0 ? `${length} ${why}` : [];
  });
  const running = left.length > 0 ? `Running ${left.length}: ${counts.join(', ')}.` : 'None is left to run.';
  return `${plural(kept, 'file')} passed in the earlier run and ${kept === 1 ? 'is' : 'are'} kept. ${running}`;
}
