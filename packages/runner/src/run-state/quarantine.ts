// The quarantine file for one run: which entries each file has, and what there is to say of them at the end.
import {existsSync} from 'node:fs';
import {resolve} from 'node:path';
import type {FileReport, QuarantineEntry} from '#core/formats';
import {
  dayAfter,
  dayOf,
  entriesFor,
  isInForce,
  nameOfEntry,
  type Quarantine,
  quarantineFile,
  termsOf,
} from '#core/quarantine';
import {gistOf} from '#core/stacks';
import {noticeOnce, oneLine, plural, relativePath} from '#core/text';
import {isEntry, isNotRun} from '#core/verdicts';

const WARNING_DAYS = 7;
const MOST_SHOWN = 20;

export class QuarantineList {
  readonly #entries: QuarantineEntry[] = [];
  readonly #today = dayOf(Date.now());
  readonly #excused: string[] = [];
  readonly #skipped = new Set<QuarantineEntry>();
  /** For each entry whose file has listed all its tests: whether its test was among them. */
  readonly #found = new Map<QuarantineEntry, boolean>();
  readonly #inRun = new Set<QuarantineEntry>();

  /** Throws if the file is not valid. */
  constructor(
    path: string | undefined,
    private readonly rootDir: string,
  ) {
    if (path && existsSync(path)) this.#entries = quarantineFile().readQuarantine(path);
    else if (path)
      noticeOnce(oneLine(`the quarantine file ${path} does not exist yet, so no test is excused.`));
  }

  get inForce(): QuarantineEntry[] {
    return this.#entries.filter(entry => isInForce(entry, this.#today));
  }

  forFile(path: string, project: string): Quarantine | undefined {
    const entries =
      this.#entries.length > 0
        ? entriesFor(this.#entries, {file: relativePath(this.rootDir, path), project})
        : [];
    for (const entry of entries) this.#inRun.add(entry);
    return entries.length > 0 ? {entries, today: this.#today} : undefined;
  }

  /** Call with each file's outcome. */
  take(report: FileReport): void {
    const {tests, error, project} = report;
    const isListed = error === undefined && !tests.every(isEntry) && !tests.some(isNotRun);
    for (const entry of entriesFor(this.#entries, report)) {
      const own = tests.filter(({fullName}) => fullName === entry.test);
      if (isListed) this.#found.set(entry, own.length > 0 || Boolean(this.#found.get(entry)));
      if (own.some(({quarantined}) => quarantined?.mode === 'skip')) this.#skipped.add(entry);
    }
    for (const {fullName: test, quarantined} of tests)
      if (quarantined?.error !== undefined)
        this.#excused.push(
          `${nameOfEntry({...quarantined, file: report.file, project, test})} (${termsOf(quarantined)}): ${gistOf(quarantined.error)}`,
        );
  }

  get excused(): string[] {
    const {length} = this.#excused;
    const skipped = [...this.#skipped].map(entry => `${nameOfEntry(entry)} (${termsOf(entry)})`);
    return [
      ...listed(
        `${plural(length, 'quarantined test')} failed, and ${length === 1 ? 'does' : 'do'} not fail the run.`,
        this.#excused,
      ),
      ...listed(`${plural(skipped.length, 'quarantined test')} did not run.`, skipped),
    ];
  }

  get warnings(): string[] {
    const soon = dayAfter(WARNING_DAYS);
    const problemOf = (entry: QuarantineEntry): string | undefined => {
      if (!existsSync(resolve(this.rootDir, entry.file))) return 'there is no such file';
      if (this.#found.get(entry) === false) return 'that file has no such test';
      if (!this.#inRun.has(entry) || entry.until > soon) return undefined;
      return isInForce(entry, this.#today) ? `it ends on ${entry.until}` : `it ended on ${entry.until}`;
    };
    const lines = this.#entries.flatMap(entry => {
      const problem = problemOf(entry);
      return problem ? `${nameOfEntry(entry)}${entry.owner ? ` (${entry.owner})` : ''}: ${problem}` : [];
    });
    return listed(
      `warning: the quarantine file needs a look at ${lines.length === 1 ? 'this entry' : 'these entries'}.`,
      lines,
    );
  }
}

function listed(heading: string, lines: readonly string[]): string[] {
  const more = lines.length > MOST_SHOWN ? [`and ${lines.length - MOST_SHOWN} more`] : [];
  return lines.length > 0
    ? [[heading, ...lines.toSorted().slice(0, MOST_SHOWN).map(oneLine), ...more].join('\n  ')]
    : [];
}
