// Divides work among shards. Pure, and in whole numbers, so that every machine gets the same answer.

export interface Piece {
  /** Unique, and the same on every machine. */
  key: string;
  ms: number;
}

interface Bin<Item> {
  items: Item[];
  ms: number;
}

/** How many pairs of pieces `trade` may compare: enough for any uneven case, and well under a second. */
const EFFORT = 5_000_000;

/** Puts the longest piece first into the emptiest shard, then swaps pieces to shorten the slowest shard. */
export function partition<Item extends Piece>(items: readonly Item[], count: number): Item[][] {
  const bins = Array.from({length: count}, (): Bin<Item> => ({items: [], ms: 0}));
  for (const item of items.toSorted((a, b) => b.ms - a.ms || (a.key < b.key ? -1 : 1)))
    put(
      bins.reduce((least, bin) => (bin.ms < least.ms ? bin : least)),
      [item],
    );
  for (let effort = EFFORT; effort > 0;) {
    const slowest = bins.reduce((most, bin) => (bin.ms > most.ms ? bin : most));
    effort -= slowest.items.length * items.length + 1;
    if (effort <= 0 || !trade(slowest, bins)) break;
  }
  return bins.map(bin => bin.items);
}

/** Makes the best move or swap of one piece, if any leaves both shards quicker than `from` was. */
function trade<Item extends Piece>(from: Bin<Item>, bins: ReadonlyArray<Bin<Item>>): boolean {
  let best: {to: Bin<Item>; given: Item; taken: Item | undefined} | undefined;
  let least = from.ms;
  for (const to of bins) {
    const takeable = [undefined, ...to.items];
    for (const given of from.items) {
      for (const taken of takeable) {
        const moved = given.ms - (taken?.ms ?? 0);
        const longer = Math.max(from.ms - moved, to.ms + moved);
        if (longer < least) [best, least] = [{to, given, taken}, longer];
      }
    }
  }
  if (!best) return false;
  put(from, take(best.to, best.taken));
  put(best.to, take(from, best.given));
  return true;
}

function put<Item extends Piece>(bin: Bin<Item>, items: readonly Item[]): void {
  for (const item of items) bin.ms += item.ms;
  bin.items.push(...items);
}

function take<Item extends Piece>(bin: Bin<Item>, item: Item | undefined): Item[] {
  if (!item) return [];
  bin.ms -= item.ms;
  return bin.items.splice(bin.items.indexOf(item), 1);
}
