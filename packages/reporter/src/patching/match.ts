// Decides which test of a report each failure is. Names match whole or not at all.
import type {Crash} from '#core/formats';
import {groupBy} from '#core/system';
import {fullName, plain} from '#core/text';
import type {Entry} from '../formats/format';
import {slashed} from '../runs/paths';
import {type Failure, isForeign} from './failures';
import type {Place} from './locate';

export type Placed = Failure & Place;

/** The failures that the report does not show yet, each with its entry if it has one. */
export function match(given: readonly Placed[], entries: readonly Entry[]): Map<Placed, Entry | undefined> {
  const failures = distinct(given);
  const wanted = new Set(
    failures.flatMap(({verdict, crash}) => [verdict.fullName, fullName(crash.blamed.entry)]).map(plain),
  );
  const listed: Array<{name: string; entry: Entry}> = [];
  for (const entry of entries) {
    entry.names.forEach((given, index) => {
      const name = plain(given);
      if (wanted.has(name) && entry.names.indexOf(given) === index) listed.push({name, entry});
    });
  }
  const index = groupBy(listed, ({name, entry}) => keyOf(entry.file, name));
  const failed = groupBy(
    listed.filter(({entry}) => entry.status === 'failed'),
    ({name}) => name,
  );
  const named = (file: string | undefined, name: string): Entry[] =>
    index.get(keyOf(file, plain(name)))?.map(({entry}) => entry) ?? [];
  const namesakes = (failure: Placed, file: string | undefined): Entry[] =>
    named(file, failure.verdict.fullName).filter(entry => fits(entry, failure));

  /** The entries that could be this failure's test: one for each project that ran its file, if none is named. */
  const candidates = (failure: Placed): Entry[] => {
    const inFile = namesakes(failure, failure.file);
    const suites = groupBy(
      inFile.length > 0 ? inFile : namesakes(failure, undefined),
      ({suite, project}) => suite ?? project,
    );
    // Without file names, a title that several files have could be any of them.
    if (inFile.length === 0 && suites.size > 1) return [];
    const found = [...suites.values()].flatMap(tests => tests[failure.occurrence] ?? []);
    // Jest never reports a test that died as passed. So a passed one without a file name is another of that name.
    const isNamesake = ({status, fromJest}: Entry): boolean => status === 'passed' && fromJest === true;
    return inFile.length > 0 || isForeign(failure.crash) ? found : found.filter(entry => !isNamesake(entry));
  };

  // First match the failures that the report already shows, so that patching it again changes nothing.
  const holders = new Map<Entry, Placed>();
  const claim = (failure: Placed, tried = new Set<Entry>()): boolean => {
    const showing = [
      ...candidates(failure),
      ...namesakes(failure, failure.file),
      ...namesakes(failure, undefined),
    ].filter(entry => shows(entry, failure));
    // The whole message names the file, so it counts under any spelling of the path.
    const whole = plain(failure.verdict.failureMessages[0] ?? '');
    for (const {entry} of failed.get(plain(failure.verdict.fullName)) ?? [])
      if (entry.message?.includes(whole) && fits(entry, failure)) showing.push(entry);
    const yields = (entry: Entry): boolean =>
      !tried.has(entry) && claim(holders.get(entry) as Placed, tried.add(entry));
    const entry = showing.find(entry => !holders.has(entry)) ?? showing.find(yields);
    if (entry) holders.set(entry, failure);
    return entry !== undefined;
  };
  const isSeated = (failure: Placed): boolean => {
    const entry = candidates(failure).find(entry => !holders.has(entry) && shows(entry, failure));
    if (entry) holders.set(entry, failure);
    return entry !== undefined;
  };
  const open = new Set(failures.filter(failure => !isSeated(failure)).filter(failure => !claim(failure)));

  const shown = new Set<Crash>(failures.filter(failure => !open.has(failure)).map(({crash}) => crash));
  const isShown = (failure: Placed): boolean =>
    shown.has(failure.crash) ||
    [failure.file, undefined].some(file =>
      named(file, fullName(failure.crash.blamed.entry)).some(entry => shows(entry, failure)),
    );
  const matched = new Map<Placed, Entry | undefined>();
  for (const failure of open) {
    const free = candidates(failure).filter(entry => !holders.has(entry));
    const entry = free.find(({status}) => status !== 'passed') ?? free[0];
    // A hook that crashed on a later load leaves the tests that had already finished as they were.
    if (entry && entry.status !== 'other' && failure.crash.phase === 'beforeAll' && isShown(failure))
      continue;
    if (entry) holders.set(entry, failure);
    matched.set(failure, entry);
  }
  return matched;
}

const keyOf = (file: string | undefined, name: string): string => `${slashed(file ?? '')}\0${name}`;

/** A log kept across runs can name one test many times; only its latest crash is kept. */
function distinct(failures: readonly Placed[]): Placed[] {
  const namesOf = ({file, crash, verdict}: Placed): string[] =>
    [file, crash.file ?? ''].map(name => keyOf(name, verdict.fullName));
  const own = new Set(failures.filter(({crash}) => !isForeign(crash)).flatMap(namesOf));
  const identity = ({logged, crash, verdict, occurrence}: Placed): string =>
    JSON.stringify([logged, crash.project, verdict.ancestorTitles, verdict.title, occurrence]);
  const left = failures.filter(
    failure => !isForeign(failure.crash) || !namesOf(failure).some(name => own.has(name)),
  );
  return [...new Map(left.map(failure => [identity(failure), failure])).values()];
}

function fits({project, ancestors}: Entry, {crash, verdict}: Failure): boolean {
  if (project && crash.project && plain(project) !== plain(crash.project)) return false;
  if (!ancestors || (isForeign(crash) && verdict.ancestorTitles.length === 0)) return true;
  const blocks = (titles: readonly string[]): string => plain(fullName(titles)).replaceAll(' › ', ' ');
  return blocks(ancestors) === blocks(verdict.ancestorTitles);
}

function shows({status, message}: Entry, {wording}: Failure): boolean {
  return status === 'failed' && (message?.includes(wording) ?? true);
}
