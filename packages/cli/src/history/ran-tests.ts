// Which tests a run had, in a few kilobytes however many they are. Files are spread over 256 buckets by their names.
// A bucket's set lists a short digest of each of its files and tests. It is stored once, under its own digest, and most
// runs share most sets. A run lists its sets as `<id>` or `<id>.<mask>`, with a bit for each file that gave no evidence.
import {createHash} from 'node:crypto';
import {groupBy} from '#core/system';

const LENGTH = 6;
const digest = (text: string, length = LENGTH): string =>
  createHash('sha256').update(text).digest('base64url').slice(0, length);
const bucketOf = (file: string): string => createHash('sha256').update(file).digest('hex').slice(0, 2);
const testDigest = (titlePath: readonly string[]): string => digest(JSON.stringify(titlePath));

export interface FileTests {
  /** Its `fileKey`. */
  key: string;
  titlePaths: ReadonlyArray<readonly string[]>;
  /** False if it did not run this time. Its tests are listed all the same, so that the set is that of other runs. */
  isEvidence: boolean;
}

export function encodeRan(files: readonly FileTests[]): {ran: string; sets: Map<string, string>} {
  const sets = new Map<string, string>();
  const buckets = [
    ...groupBy(
      files.toSorted((a, b) => (a.key < b.key ? -1 : 1)),
      ({key}) => bucketOf(key),
    ),
  ];
  const tokens = buckets
    .filter(([, members]) => members.some(({isEvidence}) => isEvidence))
    .map(([bucket, members]) => {
      const set = members
        .map(({key, titlePaths}) => digest(key) + [...new Set(titlePaths.map(testDigest))].sort().join(''))
        .join(' ');
      const id = bucket + digest(set);
      const mask = members
        .map(({isEvidence}) => (isEvidence ? 0 : 1))
        .reverse()
        .join('');
      sets.set(id, set);
      return mask.includes('1') ? `${id}.${BigInt(`0b${mask}`).toString(16)}` : id;
    });
  return {ran: tokens.sort().join(' '), sets};
}

export const setIdsOf = (ran: string): string[] =>
  ran
    .split(' ')
    .filter(Boolean)
    .map(token => token.slice(0, 2 + LENGTH));

/** Answers in which runs a test ran. Runs are known by their index. */
export class RanTests {
  /** By bucket and set: the runs that had it, and their masks. */
  readonly #uses = new Map<string, Map<string, {runs: number[]; masks: string[]}>>();
  readonly #ofFile = new Map<string, Array<{tests: string; runs: number[]}>>();

  constructor(
    all: readonly string[],
    private readonly sets: ReadonlyMap<string, string>,
  ) {
    const byId = new Map<string, {runs: number[]; masks: string[]}>();
    for (const [index, ran] of all.entries())
      for (const token of ran.split(' ')) {
        const id = token.slice(0, 2 + LENGTH);
        let use = byId.get(id);
        if (!use) byId.set(id, (use = {runs: [], masks: []}));
        use.runs.push(index);
        use.masks.push(token.slice(3 + LENGTH));
      }
    for (const [bucket, uses] of groupBy([...byId], ([id]) => id.slice(0, 2)))
      this.#uses.set(bucket, new Map(uses));
  }

  /** In several ascending lists. */
  runsOf(key: string, titlePath: readonly string[]): number[][] {
    const wanted = testDigest(titlePath);
    const has = (tests: string): boolean => {
      for (let at = tests.indexOf(wanted); at >= 0; at = tests.indexOf(wanted, at + 1))
        if (at % LENGTH === 0) return true;
      return false;
    };
    return this.#versionsOf(key).flatMap(({tests, runs}) => (has(tests) ? [runs] : []));
  }

  /** Each list of tests that the file has had. */
  #versionsOf(key: string): Array<{tests: string; runs: number[]}> {
    let versions = this.#ofFile.get(key);
    if (versions) return versions;
    const [file, byTests] = [digest(key), new Map<string, number[]>()];
    for (const [id, {runs, masks}] of this.#uses.get(bucketOf(key)) ?? []) {
      const members = this.sets.get(id)?.split(' ') ?? [];
      const at = members.findIndex(member => member.startsWith(file));
      if (at < 0) continue;
      const tests = members[at]?.slice(LENGTH) ?? '';
      const found = byTests.get(tests) ?? [];
      byTests.set(tests, found);
      runs.forEach((run, index) => isSet(masks[index] ?? '', at) || found.push(run));
    }
    versions = [...byTests].map(([tests, runs]) => ({
      tests,
      runs: Array.from(Uint32Array.from(runs).sort()),
    }));
    this.#ofFile.set(key, versions);
    return versions;
  }
}

function isSet(hex: string, bit: number): boolean {
  const code = hex.charCodeAt(hex.length - 1 - (bit >> 2)) || 48;
  return (((code > 57 ? code - 87 : code - 48) >> (bit & 3)) & 1) === 1;
}
