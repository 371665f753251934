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
import {type Fingerprint, readRecords, schemas} from '#core/formats';
import {withIdleEntries} from '#core/recovery';
import {
  findRuns,
  type FoundRun,
  INPUTS,
  type JestRun,
  NoRun,
  peekHeader,
  readStoredRun,
  type StoredRun,
} from '#core/run-folder';
import {readCoverage} from '#core/stored-coverage';
import {groupBy} from '#core/system';
import {bareMessageOf, fileKey, notice, oneLine, plural, UserError} from '#core/text';
import {isNotRun} from '#core/verdicts';
import {type Assignment, hasQuarantine} from '../files/assignment';
import type {Answers} from '../inputs/answers';
import {StoredInputs} from '../inputs/input-table';
import {type Change, describeChanges} from '../inputs/questions';
import type {TryResult} from '../results/try-result';
import type {RunLog} from '../run-state/run-log';
import {differenceOf, takeFingerprint} from './fingerprint';
import {Victims} from './leftovers';
import {keyOf, refuse, restore, type Reusable} from './restore';

const LEFT = [
  'had failed',
  'had left work running',
  'had other inputs',
  'had unknown inputs',
  'had a quarantined test',
  'cut off',
  'never started',
] as const;
type Left = (typeof LEFT)[number];

/** What the earlier run has of one file. `failed` is its try, if that was not green. */
export interface Earlier {
  found: Reusable;
  failed?: TryResult;
}

/** Empty if there is no earlier run, or it cannot be used. */
export function fromEarlierRun(
  all: readonly Assignment[],
  from: string,
  {log, answers, globalConfig}: {log: RunLog; answers: Answers; globalConfig: Config.GlobalConfig},
): Map<Assignment, Earlier> {
  const keepNothing = (why: string): Map<Assignment, Earlier> => (
    notice(
      oneLine(
        `${why}, so ${all[0]?.project.options.resultCache ? 'continueFrom keeps nothing' : 'every file runs'}.`,
      ),
    ),
    new Map<Assignment, Earlier>()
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
  if (!log.isRestart) log.append({type: 'fingerprint', fingerprint});

  try {
    const run = earlierRun(from, log.header, all);
    if (!run) return new Map();
    const obstacle = obstacleOf(run, fingerprint, globalConfig);
    return obstacle ? keepNothing(obstacle) : earlierTries(all, run, answers, globalConfig);
  } catch (error) {
    return keepNothing(
      `warning: the earlier run in ${from} cannot be read (${bareMessageOf(error).replace(/\.$/, '')})`,
    );
  }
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

function earlierTries(
  all: readonly Assignment[],
  run: StoredRun,
  answers: Answers,
  {rootDir, collectCoverage}: Config.GlobalConfig,
): Map<Assignment, Earlier> {
  const reported = withIdleEntries([...run.reported.values()], run.crashes, run.header.rootDir);
  const reports = new Map(reported.map(report => [fileKey(report), report]));
  const begun = unreportedFiles(run, unreportedJobs(run, refuse));
  const soFar = new Map(
    [...begun].map(([key, file]) => [key, outcomeSoFar(file, 'it was cut off', rootDir).report]),
  );
  const victims = new Victims([...reported, ...soFar.values()]);
  const coverage = collectCoverage ? readCoverage(run.folder, refuse) : undefined;
  const findings = groupBy(run.findings, fileKey);
  const inputsPath = join(run.folder, INPUTS);
  const inputs = new StoredInputs(
    existsSync(inputsPath) ? readRecords(inputsPath, schemas().inputsSchema, refuse) : [],
    answers,
  );
  const left: Left[] = [];
  const runs = (why: Left, change?: Change): Change => (
    left.push(why),
    change ?? {cause: `in the earlier run it ${why.replace(/^cut|^never/, 'was $&')}`}
  );

  const lookUp = (assignment: Assignment): Earlier => {
    const key = keyOf(assignment, rootDir);
    const report = reports.get(key) ?? soFar.get(key);
    if (!report) return {found: runs('never started')};
    if (isGreen(report) && (hasQuarantine(assignment) || report.tests.some(({quarantined}) => quarantined)))
      return {found: runs('had a quarantined test')};
    const leftWork = report.leftWork || victims.mayBeOf(report);
    const earlier: Try = {
      reason: 'earlier-run',
      report: {...report, leftWork},
      findings: findings.get(key) ?? [],
    };
    // Until a file is reported, what it left behind can still fail it.
    if (!reports.has(key) || !mayBeKept(earlier))
      return {
        found: runs(whyLeft(earlier, reports.has(key))),
        failed: isGreen(report) ? undefined : restore(earlier, assignment),
      };
    if (!inputs.has(key))
      return {found: runs('had unknown inputs', {cause: 'its inputs in the earlier run are not known'})};
    const changed = inputs.changed(key);
    if (changed.length > 0) return {found: runs('had other inputs', describeChanges(changed, answers))};
    const uses = coverage?.files.get(key);
    if (collectCoverage && !uses) throw new UserError(`it holds no coverage for ${report.file}`);
    return {
      found: {
        ...earlier,
        coverage: uses && coverage?.load(uses, rootDir),
        rows: () => inputs.rowsOf(key),
        at: run.header.at,
      },
    };
  };
  const found = new Map(all.map(assignment => [assignment, lookUp(assignment)]));
  notice(describeKept(all.length - left.length, left));
  return found;
}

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
