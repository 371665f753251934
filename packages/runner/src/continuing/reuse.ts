// All that one run takes from earlier ones, and leaves for later ones. `continueFrom` and `resultCache` share one record
// of inputs, one comparison and one way to restore a result.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import type {Config} from '@jest/types';
import type {TestRunnerContext} from 'jest-runner';
import {type FileOutcome, hasFailed, isGreen, obstacleToStoring, passedAtOnce} from '#core/attempts';
import {type FileReport, readCrashLog, type Reuse} from '#core/formats';
import {isTestedJest, jestVersion} from '#core/internals';
import type {TestFile} from '#core/options';
import type {TransformLog} from '#core/protocol';
import {CRASH_LOG} from '#core/run-folder';
import {fileKey, notice, plural, relativePath, seconds} from '#core/text';
import type {Project} from '../config/project';
import {type Assignment, hasQuarantine} from '../files/assignment';
import {Answers} from '../inputs/answers';
import {Recording} from '../inputs/recording';
import {Root} from '../inputs/root';
import {markAsKept} from '../internals/kept-mark';
import type {TryResult} from '../results/try-result';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import {type Earlier, fromEarlierRun} from './earlier-run';
import {Victims} from './leftovers';
import {type Keepable, keyOf, restore, type Reusable} from './restore';
import {ResultCache} from './result-cache';

interface Parts {
  log: RunLog;
  findings: Findings;
  globalConfig: Config.GlobalConfig;
  context: TestRunnerContext;
}

export class ReuseOfResults {
  readonly #cache: ResultCache | undefined;
  readonly #answers: Answers;
  readonly #recording: Recording;
  readonly #byKey: Map<string, Assignment>;
  readonly #victims = new Victims();
  /** The files that have run, and why each cannot be stored, as far as is known. */
  readonly #ran = new Map<
    string,
    TestFile & Pick<FileReport, 'spans'> & {obstacle?: string; canBeVouchedFor?: boolean}
  >();

  /** Undefined, and no cost, unless an option asks for it. */
  static for(all: readonly Assignment[], parts: Parts): ReuseOfResults | undefined {
    const {continueFrom, resultCache} = all[0]?.project.options ?? {};
    return (continueFrom || resultCache) && !parts.log.watching ? new ReuseOfResults(all, parts) : undefined;
  }

  private constructor(
    private readonly all: readonly Assignment[],
    private readonly parts: Parts,
  ) {
    const {log, globalConfig, context: runner} = parts;
    const {options} = (all[0] as Assignment).project;
    const {resultCache} = options;
    const obstacle =
      globalConfig.updateSnapshot === 'all'
        ? 'under -u'
        : !isTestedJest() && `on Jest ${jestVersion()}, which is newer than this jest-abort knows`;
    if (resultCache && obstacle) notice(`resultCache keeps and stores nothing ${obstacle}.`);
    else if (resultCache) this.#cache = new ResultCache({...options, resultCache}, globalConfig);

    const root = new Root(globalConfig.rootDir);
    const settings = new Map(
      all.map(({project, test: {context}}) => [project.name, {project, context, globalConfig, runner, root}]),
    );
    this.#byKey = new Map(all.map(assignment => [keyOf(assignment, root.dir), assignment]));
    this.#answers = new Answers(
      root,
      settings,
      (project, file) => this.#byKey.get(fileKey({file, project}))?.rules?.inputs,
    );
    this.#recording = new Recording(this.#answers, settings, options.continueFrom && log.folder);
  }

  /** Gives each file its earlier try. */
  withEarlierTries(): Assignment[] {
    const {all, parts} = this;
    const {log, globalConfig, findings} = parts;
    const from = all[0]?.project.options.continueFrom;
    const earlier = from
      ? fromEarlierRun(all, from, {log, globalConfig, answers: this.#answers})
      : new Map<Assignment, Earlier>();
    // A pass in the cache may be older than a failure in the earlier run.
    const open = all.filter(one => !earlier.get(one)?.failed && !isKeepable(earlier.get(one)?.found));
    const cached = this.#cache?.lookUp(open, this.#answers) ?? new Map<Assignment, Reusable>();
    const reasons: Reuse[] = [];
    const left = all.map(assignment => {
      const place = {
        file: relativePath(globalConfig.rootDir, assignment.test.path),
        project: assignment.project.name,
      };
      const {found: continued, failed} = earlier.get(assignment) ?? {};
      const found = hasQuarantine(assignment)
        ? {cause: 'it has a quarantined test'}
        : (cached.get(assignment) ?? continued ?? {cause: 'no earlier run could be used'});
      if (!isKeepable(found)) {
        reasons.push({...place, ranBecause: found.cause, detail: found.detail});
        return failed ? {...assignment, tries: [failed]} : assignment;
      }
      const {report, coverage, findings: own = [], at} = found;
      reasons.push({...place, keptBecause: `nothing that it uses has changed since it passed, at ${at}`});
      if (from) this.#recording.carry(place, found.rows());
      if (!log.isRestart) for (const finding of own) findings.add(finding);
      markAsKept(assignment.test);
      return {
        ...assignment,
        tries: [restore({reason: 'earlier-run', report, findings: own}, assignment, coverage)],
      };
    });
    if (from) this.#recording.check();
    if (log.isRestart) return left;
    log.append({type: 'reuse', files: reasons});
    if (this.#cache && open.length > 0)
      notice(
        describeCached(
          open.map(one => (hasQuarantine(one) ? undefined : cached.get(one))),
          all[0]?.project.options.resultCacheMode === 'refresh',
        ),
      );
    return left;
  }

  transformLogOf({name, mode}: Project): TransformLog | undefined {
    return mode !== 'main-process' && isTestedJest() ? this.#recording.transformLogOf(name) : undefined;
  }

  /** Call with each file's outcome, before Jest gets it. */
  take({chosen, report}: FileOutcome<TryResult>): void {
    const {file, project, spans} = report;
    this.#victims.consider(report);
    if (chosen.isRestored) return;
    const {inputs: declared, isNeverKept} = this.#byKey.get(fileKey(report))?.rules ?? {};
    const {consulted, result} = chosen;
    if (isGreen(report) && consulted && !consulted.incomplete)
      this.#recording.add({file, project, consulted, declared});
    const unseen = consulted?.unseen && !declared ? `it ${consulted.unseen}` : undefined;
    const obstacle =
      obstacleToStoring(report) ??
      (consulted ? consulted.incomplete : "it runs in Jest's own process") ??
      unseen ??
      (consulted?.exitCode ? 'process.exitCode was set in its worker' : undefined) ??
      (result?.leaks ? 'it leaks' : isNeverKept ? 'a rule or its docblock says never to keep it' : undefined);
    this.#ran.set(fileKey(report), {
      file,
      project,
      spans,
      obstacle,
      canBeVouchedFor: (unseen && unseen === obstacle) || undefined,
    });
    this.#cache?.take(report, hasFailed(report) || !passedAtOnce(report), obstacle ? undefined : result);
  }

  /** Call once all workers have ended. */
  close(): void {
    const {log, findings} = this.parts;
    this.#recording.check();
    if (!this.#cache) return;
    const crashLog = join(log.folder, CRASH_LOG);
    const crashes = existsSync(crashLog) ? readCrashLog(crashLog, () => undefined) : [];
    const crashed = new Set(crashes.flatMap(({file, origin}) => [file, origin?.file]));
    for (const [key, ran] of this.#ran)
      ran.obstacle ??=
        this.#recording.doubts.get(key) ??
        (findings.concern(ran) ? 'it has a finding' : undefined) ??
        (crashed.has(ran.file) || this.#victims.mayBeOf(ran)
          ? 'its work may have struck after its end'
          : undefined) ??
        (process.exitCode ? 'the run failed in a way that belongs to no file' : undefined);
    const refused = [...this.#ran.values()].filter(({obstacle}) => obstacle);
    log.append({
      type: 'reuse',
      files: refused.map(({file, project, obstacle, canBeVouchedFor}) => ({
        file,
        project,
        notStoredBecause: obstacle,
        canBeVouchedFor,
      })),
    });
    this.#cache.close(isWanted =>
      this.#recording.table.whole(file => isWanted(file) && !this.#ran.get(fileKey(file))?.obstacle),
    );
  }

  /** For the run's last lines. */
  get audit(): string | undefined {
    return this.#cache?.audit;
  }
}

const isKeepable = (found: Reusable | undefined): found is Keepable =>
  found !== undefined && 'report' in found;

function describeCached(all: ReadonlyArray<Reusable | undefined>, isRefresh: boolean): string {
  const kept = all.filter(isKeepable);
  if (isRefresh)
    return `resultCacheMode is 'refresh', so ${all.length === 1 ? 'the file runs' : `all ${all.length} files run`}.`;
  const ms = kept.reduce((sum, {report}) => sum + report.end - report.start, 0);
  const saved =
    ms >= 90_000 ? `${Math.round(ms / 60_000)} min` : seconds(ms < 1000 ? ms : Math.round(ms / 1000) * 1000);
  const counted = `${kept.length} of ${plural(all.length, 'file')}`;
  const running = kept.length < all.length ? `Running ${all.length - kept.length}.` : 'None is left to run.';
  if (kept.length === 0) return `${counted} can be kept from the result cache. ${running}`;
  return `${counted} ${kept.length === 1 ? 'is unchanged since it passed, and is' : 'are unchanged since they passed, and are'} kept (saves about ${saved}). ${running}`;
}
