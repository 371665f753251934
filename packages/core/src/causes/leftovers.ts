// Blames work that outlived whatever started it on its owner, and not on the test that happened to be running.

import {isDeepStrictEqual} from 'node:util';
import type {Blamed, Crash, JournalRecord, Marker, Origin} from '../formats/schemas';
import {OWNERS} from '../protocol/plan';
import {fullName} from '../verdicts/identity';
import {type Evidence, lastRecord} from './evidence';

type Leftover = Pick<Crash, 'blamed' | 'origin' | 'leftBehind' | 'test' | 'titlePath'>;

const ENTRIES = {
  import: '(crash in work started on import)',
  hook: '(crash in work that a hook left behind)',
  file: '(crash in work that another file left behind)',
};

export function blameLeftover({marker, records, earlierFiles = []}: Evidence): Leftover | undefined {
  const fatal = lastRecord(records, 'fatal');
  const file = marker.file ?? '';
  const leftBehind = {during: marker.test};
  const entry = (key: string, title: string, origin: Origin): Leftover => ({
    blamed: {kind: 'entry', key, tests: [], entry: [title]},
    origin,
    leftBehind,
    test: null,
    titlePath: [],
  });
  if (marker.status === 'idle' || marker.phase === 'unknown') return undefined;

  const inStack = (path: string): boolean =>
    fatal?.stack.replaceAll('\\', '/').includes(`/${path}:`) ?? false;
  const earlier = inStack(file) ? undefined : earlierFiles.find(other => inStack(other.file));
  const origin = fatal?.origin ?? (earlier && {file: earlier.file, test: null});
  if (origin && origin.file !== file) return entry(`file:${origin.file}`, ENTRIES.file, origin);

  const owner = ownerOf(marker, records);
  const isRunning = [marker.hook, ...marker.running].some(one => one?.id === owner);
  if (owner === undefined || owner.startsWith(OWNERS.shared) || isRunning || marker.phase === 'load')
    return undefined;
  const tests = lastRecord(records, 'tests')?.tests ?? [];
  const index = tests.findIndex(({id}) => id === owner);
  const titlePath = tests[index]?.titlePath;
  if (!titlePath)
    return entry(`work:${owner}`, owner === OWNERS.import ? ENTRIES.import : ENTRIES.hook, {
      file,
      test: null,
    });
  const test = fullName(titlePath);
  const occurrence = tests
    .slice(0, index)
    .filter(other => isDeepStrictEqual(other.titlePath, titlePath)).length;
  const blamed: Blamed = {
    kind: 'tests',
    key: owner,
    tests: [{id: owner, titlePath, occurrence}],
    entry: titlePath,
  };
  return {blamed, origin: {file, test}, leftBehind, test, titlePath};
}

/** A rejection that nothing handles is noticed only after its owner has stopped running. */
export const ownerOf = (marker: Marker, records: readonly JournalRecord[]): string | undefined =>
  lastRecord(records, 'fatal')?.owner ?? marker.owner;
