// Looks for what a failure needs apart from order: a setting, a file beside it, or load.
import {describeSettings, differences, type Settings} from '#core/findings';
import {type StoredJob, type StoredRun} from '#core/run-folder';
import {fileKey} from '#core/text';
import type {Failure} from './subjects';
import type {Trial, Trials} from './trials';
import {spanOf, stepsFor, unitsOf} from './units';

/** Two trials that differ in one thing. */
interface Pair {
  verdict: 'settings' | 'beside' | 'load';
  failing: Trial;
  passing: Trial;
  neighbour?: StoredJob;
}

/** A pair that was run `tries` times. The passing trial passed each time. */
export interface Contrast extends Pair {
  failed: number;
  tries: number;
}

type Settable = keyof NonNullable<Trial['settings']>;

const SETTABLE: readonly Settable[] = ['timeZone', 'locale', 'ci', 'seed'];
const USUAL = {
  timeZone: ['UTC', 'America/Chicago', 'Europe/Berlin', 'Asia/Tokyo'],
  locale: ['en-US', 'de-DE'],
};
const MOST = {neighbours: 4, repeats: 5};
const AGREEING = 3;

export class Circumstances {
  /** The settings of the failed run. An earlier release stored none. */
  readonly #there: Settings;

  constructor(
    private readonly failure: Failure,
    private readonly trials: Trials,
    private readonly run: StoredRun,
    private readonly jobs: readonly StoredJob[],
    private readonly here: Settings,
  ) {
    const there = run.settings ?? here;
    // Under --randomize every trial has the run's seed already.
    this.#there = trials.launch.jest.args.includes('--randomize') ? {...there, seed: here.seed} : there;
  }

  /** The differences that no trial can make. */
  get untried(): {there: string; here: string} | undefined {
    const names = differences(this.#there, this.here).filter(name => name === 'node' || name === 'platform');
    if (names.length === 0) return undefined;
    return {there: describeSettings(this.#there, names), here: describeSettings(this.here, names)};
  }

  /** For a test that passes here. */
  async toFail(): Promise<Contrast | undefined> {
    return (await this.#settingsThere()) ?? (await this.#neighbours()) ?? (await this.#load());
  }

  /** For a test that always fails here. */
  async toPass(): Promise<Contrast | undefined> {
    const known = this.run.findings.flatMap(note =>
      note.kind === 'otherSettings' && this.#isOwn(note) && note.test === this.failure.name
        ? note.passedUnder
        : [],
    );
    const candidates = [
      ...known.flatMap(settings => this.#settable(settings).map(name => this.#under(settings, [name]))),
      ...(['timeZone', 'locale'] as const).flatMap(name =>
        USUAL[name]
          .filter(value => value !== this.here[name])
          .map(value => this.#under({...this.here, [name]: value}, [name])),
      ),
    ];
    for (const passing of new Map(candidates.map(one => [one.words, one])).values()) {
      if (this.trials.left <= 0) break;
      if ((await this.trials.run(passing)) !== 'passed') continue;
      const failing = this.#under(this.here, Object.keys(passing.settings ?? {}) as Settable[]);
      return this.#confirm({verdict: 'settings', failing, passing});
    }
    return undefined;
  }

  /** All differences together first, which settles most cases in one run. */
  async #settingsThere(): Promise<Contrast | undefined> {
    const all = this.#settable(this.#there);
    if (all.length === 0 || !(await this.#fails(this.#under(this.#there, all)))) return undefined;
    let names = all;
    for (const name of all.length > 1 ? all : [])
      if (await this.#fails(this.#under(this.#there, [name]))) {
        names = [name];
        break;
      }
    return this.#confirm({
      verdict: 'settings',
      failing: this.#under(this.#there, names),
      passing: this.#under(this.here, names),
    });
  }

  async #neighbours(): Promise<Contrast | undefined> {
    const {job, earlier} = this.failure;
    const own = spanOf(job);
    const named = this.run.findings
      .filter(finding => this.#isOwn(finding))
      .map(note =>
        note.kind === 'neighbour' ? note.other : note.kind === 'flaky' ? note.sharedWith?.other : undefined,
      );
    const shared = (other: StoredJob): number =>
      Math.min(own.end, spanOf(other).end) - Math.max(own.start, spanOf(other).start);
    const isNamed = ({start}: StoredJob): number => Number(named.includes(start.file));
    const overlapping = this.jobs
      .filter(other => other.journal !== job.journal && !this.#isOwn(other.start) && shared(other) > 0)
      .sort((a, b) => isNamed(b) - isNamed(a) || shared(b) - shared(a));
    for (const neighbour of overlapping.slice(0, MOST.neighbours)) {
      // Both start together here, so the shorter one is repeated until the longer one ends.
      const ratio = (spanOf(neighbour).end - spanOf(neighbour).start) / (own.end - own.start) || 1;
      const repeats = (share: number): number => Math.min(MOST.repeats, Math.max(1, Math.round(share)));
      const passing = {
        after: earlier.filter(unit => unit.job === job),
        times: repeats(ratio),
        words: 'with no other worker',
      };
      const beside = Array.from({length: repeats(1 / ratio)}, () => stepsFor(unitsOf(neighbour))).flat();
      const failing = {...passing, beside, words: `beside ${neighbour.start.file}`};
      if ((await this.#fails(failing)) || (await this.#fails(failing)))
        return this.#confirm({verdict: 'beside', failing, passing, neighbour});
    }
    return undefined;
  }

  async #load(): Promise<Contrast | undefined> {
    const failing = {underLoad: true, words: 'with every core busy'};
    if (!this.failure.error.includes('Exceeded timeout of') || !(await this.#fails(failing)))
      return undefined;
    return this.#confirm({verdict: 'load', failing, passing: {words: 'with no load'}});
  }

  /** In turns, and anew, since the run that found the pair may have been chance. A race may fail 4 times in 6. */
  async #confirm(pair: Pair): Promise<Contrast | undefined> {
    let failed = 0;
    for (let tries = 1; this.trials.left >= 2; tries++) {
      failed += Number(await this.#fails(pair.failing));
      if (tries - failed > (pair.verdict === 'settings' ? 0 : 2)) break;
      if ((await this.trials.run(pair.passing)) !== 'passed') break;
      if (tries === 2 * AGREEING || (tries === AGREEING && failed === tries)) return {...pair, failed, tries};
    }
    return undefined;
  }

  async #fails(trial: Trial): Promise<boolean> {
    return this.trials.left > 0 && (await this.trials.run(trial)) === 'same';
  }

  #settable(settings: Settings): Settable[] {
    return SETTABLE.filter(name => settings[name] !== this.here[name]);
  }

  #under(settings: Settings, names: readonly Settable[]): Trial {
    return {
      settings: Object.fromEntries(names.map(name => [name, settings[name]])),
      words: `under ${describeSettings(settings, names)}`,
    };
  }

  #isOwn(place: {file: string; project: string}): boolean {
    return fileKey(place) === fileKey(this.failure.job.start);
  }
}
