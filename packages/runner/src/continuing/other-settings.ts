// Stores a run's settings, and finds where one of its failures has passed under others.
import {readdirSync, statSync} from 'node:fs';
import {hostname} from 'node:os';
import {dirname, join} from 'node:path';
import type {Config} from '@jest/types';
import {differences, type FindingOf, type Settings} from '#core/findings';
import type {FileReport} from '#core/formats';
import {checkedOutCommit, readStoredRun, settingsHere, type StoredRun} from '#core/run-folder';
import {attempt, lazy} from '#core/system';
import {fileKey, fullName} from '#core/text';
import {isFlaky, isOrdinaryFailure, sameTests, titlePathOf} from '#core/verdicts';
import type {Assignment} from '../files/assignment';
import type {RunLog} from '../run-state/run-log';
import {gitState} from './git-state';

type HasteFiles = Assignment['test']['context']['hasteFS'];

export class OtherSettings {
  readonly #files: Map<string, HasteFiles>;
  readonly #own = lazy(() => settingsHere(this.globalConfig));
  readonly #counts = lazy(() =>
    Object.fromEntries([...this.#files].map(([name, files]) => [name, files.getAllFiles().length])),
  );
  // All that follows waits for the first failure.
  readonly #earlier = lazy(() => this.#readEarlierRuns());
  readonly #lastChange = lazy(() =>
    [...this.#files.values()]
      .flatMap(files => files.getAllFiles())
      .reduce(
        (latest, path) => Math.max(latest, statSync(path, {throwIfNoEntry: false})?.ctimeMs ?? Infinity),
        0,
      ),
  );
  readonly #isClean = lazy(() =>
    attempt(
      () =>
        Object.keys(gitState(this.globalConfig.rootDir, (_, isTracked) => !isTracked).changes).length === 0,
    ),
  );

  constructor(
    private readonly log: RunLog,
    private readonly globalConfig: Config.GlobalConfig,
    assignments: readonly Assignment[],
  ) {
    this.#files = new Map(assignments.map(({test, project}) => [project.name, test.context.hasteFS]));
  }

  store(): void {
    this.log.append({type: 'settings', settings: this.#own(), sources: this.#counts()});
  }

  explain(report: FileReport): Array<FindingOf<'otherSettings'>> {
    const {file, project, tests} = report;
    if (!tests.some(isOrdinaryFailure)) return [];
    const runs = this.#earlier().flatMap(run => {
      const earlier = run.reported.get(fileKey(report));
      return earlier && !earlier.kept && this.#hasSameSources(run, project)
        ? {run, same: sameTests(tests, earlier.tests)}
        : [];
    });
    return tests.flatMap((test, index) => {
      const pass =
        isOrdinaryFailure(test) &&
        runs.find(({same: {[index]: verdict}}) => verdict?.status === 'passed' && !isFlaky(verdict));
      if (!pass) return [];
      // A pass under this run's own settings shows that they are not the cause.
      const passedUnder = this.#comparable(pass.run);
      if (differences(passedUnder, this.#own()).length === 0) return [];
      const titlePath = titlePathOf(test);
      return {
        kind: 'otherSettings' as const,
        file,
        project,
        test: fullName(titlePath),
        titlePath,
        passedAt: pass.run.header.at,
        passedUnder,
        failedUnder: this.#own(),
      };
    });
  }

  /** Every run has a seed of its own, which few tests use. */
  #comparable({settings = this.#own()}: StoredRun): Settings {
    return this.globalConfig.randomize ? settings : {...settings, seed: this.#own().seed};
  }

  /** The most alike first, and then the newest. */
  #readEarlierRuns(): StoredRun[] {
    const dir = dirname(this.log.folder);
    const distance = (run: StoredRun): number => differences(this.#comparable(run), this.#own()).length;
    return (attempt(() => readdirSync(dir)) ?? [])
      .filter(name => name !== this.log.runId)
      .flatMap(name => attempt(() => readStoredRun(join(dir, name), () => undefined)) ?? [])
      .filter(run => run.settings)
      .sort((a, b) => distance(a) - distance(b) || b.header.at.localeCompare(a.header.at));
  }

  /** Here, if no file has changed since. Elsewhere, if CI ran the commit that is checked out unchanged. */
  #hasSameSources({header, settings, sources}: StoredRun, project: string): boolean {
    const {rootDir} = this.globalConfig;
    if (header.host === hostname() && header.rootDir === rootDir)
      return sources?.[project] === this.#counts()[project] && this.#lastChange() < Date.parse(header.at);
    return Boolean(
      settings?.ci && header.commit && header.commit === checkedOutCommit(rootDir) && this.#isClean(),
    );
  }
}
