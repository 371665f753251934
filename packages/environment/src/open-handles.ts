const {getActiveResourcesInfo} = process as {getActiveResourcesInfo: () => string[]};

// Requests and immediates end by themselves.
const PASSING = /Req|Immediate/;

/** Notes which file each open handle first outlived. Counts by kind, so it costs microseconds a file. */
export class OpenHandles {
  readonly #baseline = count();
  readonly #owners = new Map<string, string[]>();

  after(file: string): Array<{file: string; kind: string}> {
    const now = count();
    for (const kind of new Set([...now.keys(), ...this.#owners.keys()])) {
      const open = Math.max(0, (now.get(kind) ?? 0) - (this.#baseline.get(kind) ?? 0));
      const earlier = this.#owners.get(kind) ?? [];
      this.#owners.set(
        kind,
        Array.from({length: open}, (_, index) => earlier[index] ?? file),
      );
    }
    return [...this.#owners].flatMap(([kind, files]) =>
      [...new Set(files)].map(owner => ({file: owner, kind})),
    );
  }
}

function count(): Map<string, number> {
  const counts = new Map<string, number>();
  for (const kind of getActiveResourcesInfo())
    if (!PASSING.test(kind)) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  return counts;
}
