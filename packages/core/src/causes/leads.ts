// Finds what started the code that was running at a death. That is only a lead, and proves nothing.
// Example: the worker dies during test b, in a timer that test a set, so the lead is a. The timer may be
// a's leftover, or a shared queue that is running b's work. Only an experiment can tell which.
import type {Blamed, Crash, Origin, TestInfo} from '../formats/schemas';
import {originalPosition} from '../stacks/source-position';
import {fullName} from '../text/names';
import {occurrenceCounter} from '../verdicts/identity';
import {type Evidence, lastRecord} from './evidence';
import {keyOf, ownerNamed, type Target} from './target';

type Lead = Pick<Crash, 'lead' | 'origin' | 'ownerKnown' | 'elapsedMs'>;

export function leadOf(evidence: Evidence, blamed: Blamed): Lead {
  const {marker, records, at} = evidence;
  const listed = lastRecord(records, 'tests');
  const since = (time: string | undefined): number | undefined =>
    time === undefined ? undefined : Math.max(0, at.getTime() - Date.parse(time));
  const entry = (target: Target, title: string): Crash['lead'] => ({
    blamed: {kind: 'entry', key: keyOf(target), tests: [], entry: [title]},
    location: null,
  });

  const other = otherFileOf(evidence);
  if (other) {
    const {endedAt} = evidence.earlierFiles?.findLast(({file}) => file === other.file) ?? {};
    const whose = other.test === null ? other.file : `"${other.test}" in ${other.file}`;
    const title = `(crash in work that another file left behind: ${whose})`;
    return {
      origin: other,
      ownerKnown: true,
      elapsedMs: since(endedAt),
      lead: entry({type: 'file', file: other.file}, title),
    };
  }

  const fatal = lastRecord(records, 'fatal');
  // An unhandled rejection is noticed only after its owner has stopped running, so the marker lacks the owner.
  const id = fatal?.owner ?? marker.owner;
  const facts = {ownerKnown: id !== undefined || undefined, elapsedMs: since(listed?.at)};
  if (marker.status === 'idle') return {...facts, origin: fatal?.origin?.test ? fatal.origin : undefined};
  if (id === undefined || id === blamed.key || !listed || marker.phase === 'unknown') return facts;

  const file = marker.file ?? '';
  const owner = ownerNamed(id);
  if (owner.type !== 'test') {
    const title =
      owner.type === 'import'
        ? '(crash in work started on import)'
        : '(crash in work that a hook left behind)';
    return {...facts, origin: {file, test: null}, lead: entry({type: 'leftover', owner: id}, title)};
  }
  const tests = blamedTests(listed.tests, test => test.id === id);
  const {titlePath} = tests[0] ?? {};
  if (!titlePath) return facts;
  const place = listed.tests.find(test => test.id === id)?.place;
  return {
    ...facts,
    origin: {file, test: fullName(titlePath)},
    lead: {
      blamed: {kind: 'tests', key: keyOf(owner), tests, entry: titlePath},
      location: place ? originalPosition(place, listed.sourceMap) : null,
    },
  };
}

/** The crash as it is once its lead is blamed. `during` is the test that was running. */
export function blamingLead({lead, ...crash}: Crash, during: string | null = crash.test): Crash {
  if (!lead) return crash;
  const titlePath = lead.blamed.tests[0]?.titlePath ?? [];
  const wasRunning = crash.blamed.kind === 'suspects' && crash.running.some(({id}) => id === lead.blamed.key);
  return {
    ...crash,
    ...lead,
    test: titlePath.length > 0 ? fullName(titlePath) : null,
    titlePath,
    eachHook: undefined,
    ...(wasRunning ? {origin: undefined} : {leftBehind: {during}}),
  };
}

export function blamedTests(
  tests: readonly TestInfo[],
  wanted: (test: TestInfo, index: number) => boolean,
): Blamed['tests'] {
  const count = occurrenceCounter();
  return tests.flatMap((test, index) => {
    const occurrence = count(test.titlePath);
    return wanted(test, index) ? [{id: test.id, titlePath: test.titlePath, occurrence}] : [];
  });
}

/** The earlier file that started the fatal work. Without async tracking, the error's stack may still name it. */
function otherFileOf({marker, records, earlierFiles = []}: Evidence): Origin | undefined {
  const fatal = lastRecord(records, 'fatal');
  const inStack = (path: string | null): boolean =>
    fatal?.stack.replaceAll('\\', '/').includes(`/${path}:`) ?? false;
  const earlier = inStack(marker.file) ? undefined : earlierFiles.find(({file}) => inStack(file));
  const origin = fatal?.origin ?? (earlier && {file: earlier.file, test: null});
  return origin?.file === marker.file ? undefined : origin;
}
