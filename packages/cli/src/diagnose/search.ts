// Decides which experiments to run. Starts no process.

export interface SearchResult<Unit> {
  /**
   * `alone`: it crashes by itself. `after`: only after `causes`. `leftover`: `causes` kill the process without
   * it. `sometimes`: the same experiment went both ways. `not-reproduced`: no experiment crashed.
   */
  verdict: 'alone' | 'after' | 'leftover' | 'sometimes' | 'not-reproduced';
  causes: Unit[];
  /** How many of the `tries` crashed, with exactly `causes` run before the test. */
  crashed: number;
  tries: number;
  /** False when the budget ran out first, so `causes` may not be the smallest set. */
  complete: boolean;
}

/** Runs the units in order, then the blamed test if `withTarget`. Says whether the crash, or what else is looked for, came back. */
export type Trial<Unit> = (units: readonly Unit[], withTarget: boolean) => Promise<boolean>;

/** How many runs must agree for a result to count as certain. */
const AGREEING = 3;
const TRIES_FOR_A_RATE = 10;

class OutOfRuns extends Error {}

export async function search<Unit>(
  earlier: readonly Unit[],
  budget: number,
  trial: Trial<Unit>,
  {triesAlone = TRIES_FOR_A_RATE, mayBeLeftover = true} = {},
): Promise<SearchResult<Unit>> {
  const tallies = new Map<string, {crashed: number; tries: number}>();
  const tally = (set: readonly number[], withTarget = true): {crashed: number; tries: number} => {
    const key = `${withTarget}${set.join()}`;
    if (!tallies.has(key)) tallies.set(key, {crashed: 0, tries: 0});
    return tallies.get(key) as {crashed: number; tries: number};
  };
  const unitsOf = (set: readonly number[]): Unit[] => set.map(index => earlier[index] as Unit);
  /** The smallest set that has crashed so far. */
  let smallest: readonly number[] | undefined;
  let left = budget;
  const crashes = async (set: readonly number[], withTarget = true): Promise<boolean> => {
    if (left-- <= 0) throw new OutOfRuns();
    const crashed = await trial(unitsOf(set), withTarget);
    tally(set, withTarget).tries++;
    tally(set, withTarget).crashed += Number(crashed);
    if (crashed && withTarget && set.length < (smallest?.length ?? Infinity)) smallest = set;
    return crashed;
  };
  const repeat = async (set: readonly number[], tries: number): Promise<number> => {
    while (tally(set).tries < tries) await crashes(set);
    return tally(set).crashed / tally(set).tries;
  };
  const result = (complete: boolean, leftover = false): SearchResult<Unit> => {
    const {crashed, tries} = tally(smallest ?? all);
    const always = smallest?.length === 0 ? 'alone' : leftover ? 'leftover' : 'after';
    const verdict = !smallest ? 'not-reproduced' : crashed < tries ? 'sometimes' : always;
    return {verdict, causes: unitsOf(smallest ?? []), crashed, tries, complete};
  };
  const all = earlier.map((_, index) => index);

  try {
    if (!(await crashes([]))) {
      while (!smallest && tally(all).tries < TRIES_FOR_A_RATE) await crashes(all);
      while (!smallest && tally([]).tries < triesAlone && triesAlone > TRIES_FOR_A_RATE) await crashes([]);
      if (!smallest) return result(true);
      // Bisecting a crash that comes and goes would name an innocent test.
      if (smallest.length > 0 && tally(all).tries === 1) await narrow(all, crashes);
      await repeat([], tally(all).tries === 1 ? AGREEING : TRIES_FOR_A_RATE);
    }
    const set = smallest ?? [];
    if ((await repeat(set, AGREEING)) < 1) {
      await repeat([], triesAlone);
      await repeat(smallest ?? [], TRIES_FOR_A_RATE);
      return result(true);
    }
    return result(true, mayBeLeftover && set.length > 0 && (await crashes(set, false)));
  } catch (error) {
    if (error instanceof OutOfRuns) return result(false);
    throw error;
  }
}

/** Finds the needed units last to first, each by a binary search for the shortest prefix that still crashes. */
async function narrow(
  all: readonly number[],
  crashes: (set: readonly number[]) => Promise<boolean>,
): Promise<void> {
  let needed: number[] = [];
  for (let count = all.length; count > 0; count--) {
    for (let tooFew = 0; count - tooFew > 1;) {
      const middle = (tooFew + count) >> 1;
      if (await crashes([...all.slice(0, middle), ...needed])) count = middle;
      else tooFew = middle;
    }
    needed = [count - 1, ...needed];
    if (count > 1 && (await crashes(needed))) return;
  }
}
