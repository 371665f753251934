import {type Finding, FINDING_KINDS, findingNotices} from '#core/findings';
import {levelsOf} from '#core/options';
import {announceFinding, type TimedFile, timeSpentIn} from '#core/run-folder';
import type {Project} from '../config/project';
import type {RunLog} from './run-log';

/** Of each kind, for one run. */
const MOST_STORED = 1000;
/** Timeouts that get a traced try, in one run. */
const MOST_TRACED = 3;
const SLOW_IMPORT = {ms: 10_000, share: 1 / 3};
const FORCED_EXIT = 'A worker process has failed to exit gracefully and has been force exited.';

/** A run's findings. The user's level for each kind is applied here and nowhere else. */
export class Findings {
  readonly #all: Finding[] = [];
  readonly #seen = new Set<string>();
  readonly #counts = new Map<Finding['kind'], number>();
  readonly #files = new Set<string>();
  #traced = 0;

  constructor(
    private readonly log: Pick<RunLog, 'append'>,
    private readonly projects: ReadonlyArray<Pick<Project, 'name' | 'options'>>,
  ) {}

  /** Stores a finding unless its kind is off. Returns it with its level, if it is new. */
  add(observed: Finding): Finding | undefined {
    const project = this.projects.find(({name}) => name === observed.project);
    const level = project ? levelsOf(project.options)[observed.kind] : 'off';
    const key = JSON.stringify(observed);
    if (level === 'off' || this.#seen.has(key)) return undefined;
    const finding = {
      ...observed,
      level: FINDING_KINDS[observed.kind].canFail?.(observed) === false ? ('warn' as const) : level,
    };
    // A slow import says nothing against a pass.
    if (finding.kind !== 'slowImport')
      for (const file of [finding.file, ...('by' in finding ? [finding.by] : [])]) this.#files.add(file);
    const count = this.#counts.get(finding.kind) ?? 0;
    this.#counts.set(finding.kind, count + 1);
    if (count >= MOST_STORED) return finding;
    this.#seen.add(key);
    this.#all.push(finding);
    this.log.append({type: 'finding', finding});
    announceFinding(finding);
    return finding;
  }

  addSlowImport(files: readonly TimedFile[]): void {
    const [dearest] = timeSpentIn(files).imports;
    if (dearest && dearest.ms > SLOW_IMPORT.ms && dearest.share > SLOW_IMPORT.share)
      this.add({kind: 'slowImport', test: null, ...dearest});
  }

  /** Whether any is about this file, or names it as a cause. */
  concern({file}: {file: string}): boolean {
    return this.#files.has(file);
  }

  /** Whether one more timeout may have a traced try. */
  get mayTrace(): boolean {
    return this.#traced < MOST_TRACED;
  }

  countTrace(): void {
    this.#traced++;
  }

  /** For the run's last lines. `forcedExit` says that a worker did not exit by itself. Whoever gives --forceExit knows of open handles. */
  notices(
    forcedExit: boolean,
    forceExitFlag: boolean,
  ): Record<'failing' | 'excused' | 'worthKnowing', string[]> {
    const shown = this.#all.filter(({kind}) => kind !== 'openHandle' || !forceExitFlag);
    const failing = new Set(shown.flatMap(({kind, level}) => (level === 'fail' ? kind : [])));
    const notices = findingNotices(shown);
    const textsOf = (isWanted: (kind: Finding['kind']) => boolean): string[] =>
      notices.flatMap(({kind, text}) =>
        !isWanted(kind) ? [] : forcedExit && kind === 'openHandle' ? `${FORCED_EXIT} ${text}` : text,
      );
    return {
      failing: textsOf(kind => failing.has(kind)),
      excused: textsOf(kind => !failing.has(kind) && kind === 'flaky'),
      worthKnowing: [
        ...(forcedExit && !notices.some(({kind}) => kind === 'openHandle') ? [FORCED_EXIT] : []),
        ...textsOf(kind => !failing.has(kind) && kind !== 'flaky'),
      ],
    };
  }
}
