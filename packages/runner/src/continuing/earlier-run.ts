// `continueFrom`: keeps the files that passed in an earlier run. When in doubt it keeps nothing.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import type {Config} from '@jest/types';
import {codeOf} from '#core/causes';
import {readCoverage} from '#core/stored-coverage';
import type {FileReport, Fingerprint, Verdict} from '#core/formats';
import {rebuildFiles, verdictsOf, withIdleEntries} from '#core/recovery';
import {
  findRuns,
  type FoundRun,
  type JestRun,
  NoRun,
  peekHeader,
  PLANS,
  readJobs,
  readStoredRun,
  type StoredRun,
} from '#core/run-folder';
import {bareMessageOf, notice, oneLine, plural, UserError} from '#core/text';
import {crashDetailOf, errorOfTry, fileKey, groupBy, isNotRun, testKeys} from '#core/verdicts';
import type {Assignment} from '../files/assignment';
import {FILE_KEY} from '../results/flaky';
import type {RunLog} from '../run-state/run-log';
import {differenceOf, takeFingerprint} from './fingerprint';
import {keyOf, restore} from './restore';

type Left = 'failed' | 'cut off' | 'never started';

export function afterEarlierRun(
  all: readonly Assignment[],
  from: string,
  log: RunLog,
  globalConfig: Config.GlobalConfig,
): readonly Assignment[] {
  const fingerprint = takeFingerprint([...new Set(all.map(({project}) => project))], globalConfig);
  const isRestart = existsSync(join(log.folder, PLANS));
  if (fingerprint && !isRestart) log.append({type: 'fingerprint', fingerprint});
  const keepNothing = (why: string): readonly Assignment[] => (
    notice(oneLine(`${why}, so every file runs.`)),
    all
  );
  try {
    const run = earlierRun(from, log.header, all);
    if (!run) return all;
    const obstacle = obstacleOf(run, fingerprint, globalConfig);
    return obstacle ? keepNothing(obstacle) : keepPassed(all, run, globalConfig);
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
  now: Fingerprint | undefined,
  {shard, updateSnapshot}: Config.GlobalConfig,
): string | undefined {
  if (updateSnapshot === 'all') return 'continueFrom keeps nothing under -u';
  if (!now) return 'continueFrom needs the project to be in git, with a commit';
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
  if ([...reported.values()].some(({error}) => /^jest-abort: /m.test(error ?? ''))) return true;
  if (failures.length > 0)
    return failures.some(reason => !/^Jest: .*(?:threshold|Coverage data)/.test(reason));
  return (
    Boolean(exit?.status) &&
    finished !== undefined &&
    !finished.interruptedBy &&
    [...reported.values()].every(hasPassed)
  );
}

const hasPassed = ({error, tests}: FileReport): boolean =>
  error === undefined && !tests.some(test => test.status === 'failed' || isNotRun(test));

function keepPassed(
  all: readonly Assignment[],
  run: StoredRun,
  {rootDir, collectCoverage}: Config.GlobalConfig,
): Assignment[] {
  const reports = new Map(
    withIdleEntries([...run.reported.values()], run.crashes, run.header.rootDir).map(report => [
      fileKey(report),
      report,
    ]),
  );
  const begun = rebuildFiles(
    readJobs(run.folder, refuse, start => !reports.has(fileKey(start))),
    run,
  );
  const coverage = collectCoverage ? readCoverage(run.folder, refuse) : undefined;
  const findings = groupBy(run.findings, fileKey);
  const kept: Assignment[] = [];
  const left: Array<{why: Left; assignment: Assignment}> = [];
  for (const assignment of all) {
    const key = keyOf(assignment, rootDir);
    const [report, rebuilt, uses] = [reports.get(key), begun.get(key), coverage?.files.get(key)];
    const found = findings.get(key) ?? [];
    const failsByFinding = found.some(({level}) => level === 'fail');
    if (report && hasPassed(report) && !failsByFinding) {
      if (collectCoverage && !uses) throw new UserError(`it holds no coverage for ${report.file}`);
      const done = {
        ...restore(report, assignment, uses && coverage?.load(uses, rootDir)),
        kept: true as const,
        findings: found,
      };
      kept.push({...assignment, rules: undefined, start: {plan: null, done}});
      continue;
    }
    const tests =
      report?.tests ??
      (rebuilt ? verdictsOf(rebuilt.progress, rebuilt.policy, rootDir).map(({verdict}) => verdict) : []);
    const failedBefore = errorsOf(tests, report?.error);
    const hasRun = rebuilt ?? report?.tests.some(test => !isNotRun(test));
    left.push({
      why:
        report && (failedBefore.size > 0 || failsByFinding) ? 'failed' : hasRun ? 'cut off' : 'never started',
      assignment: {...assignment, failedBefore},
    });
  }
  notice(
    describeKept(
      kept.length,
      left.map(({why}) => why),
    ),
  );
  return [...kept, ...left.map(({assignment}) => assignment)];
}

function errorsOf(tests: readonly Verdict[], ofFile: string | undefined): Map<string, string> {
  const keys = testKeys(tests);
  const errors = new Map(ofFile === undefined ? [] : [[FILE_KEY, ofFile]]);
  for (const [index, test] of tests.entries()) {
    const crash = crashDetailOf(test)?.crash;
    if (test.status === 'failed' && !(crash && codeOf(crash) === 'cut-off'))
      errors.set(keys[index] ?? '', errorOfTry(test));
  }
  return errors;
}

function describeKept(kept: number, left: readonly Left[]): string {
  const counts = (['failed', 'cut off', 'never started'] as const).flatMap(why => {
    const {length} = left.filter(other => other === why);
    return length > 0 ? `${length} ${why}` : [];
  });
  const running = left.length > 0 ? `Running ${left.length}: ${counts.join(', ')}.` : 'None is left to run.';
  return `${plural(kept, 'file')} passed in the earlier run and ${kept === 1 ? 'is' : 'are'} kept. ${running}`;
}
