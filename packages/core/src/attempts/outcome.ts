// A file is green only if one whole try of it was. Other tries add their crashes, and words.
import {type Finding, type FindingOf, isNote} from '../findings/kinds';
import type {FileReport, SnapshotSummary, Verdict} from '../formats/schemas';
import {isQuarantined, type Quarantine, withQuarantine} from '../quarantine/excuse';
import {NO_SNAPSHOTS} from '../recovery/finishing/save-snapshots';
import {sameTests} from '../verdicts/identity';
import {crashDetailOf, failedBy, withExcused} from '../verdicts/kinds';
import {findingEntries} from './finding-entries';
import {withNotes} from './notes';
import {compareTries} from './other-tries';
import {chosenTry, ofThisRun, type Try} from './tries';

export interface OutcomeRules {
  rootDir: string;
  /** A flaky test adds a failed entry. */
  flakyFails?: boolean;
  /** Jest was given -u, and so removes obsolete snapshots. */
  updatesSnapshots?: boolean;
  quarantine?: Quarantine;
  /** Where this run's first try ran. */
  failedIn?: FindingOf<'flaky'>['failedIn'];
}

export interface FileOutcome<Given extends Try = Try> {
  chosen: Given;
  /** Its `tests` are the very list of the chosen try if nothing has changed. Its `message` is that try's. */
  report: FileReport;
  /** The notes that explain a failure, and the flaky tests. */
  findings: Finding[];
}

/** The result of a file, from all its tries. Pure. */
export function outcomeOf<Given extends Try>(
  tries: readonly Given[],
  rules: OutcomeRules,
): FileOutcome<Given> {
  const {quarantine} = rules;
  const chosen = chosenTry(tries, quarantine);
  if (!chosen) throw new Error('A file without a try has no outcome.');
  if (chosen.reason === 'earlier-run')
    return {chosen, report: {...chosen.report, kept: true, spans: []}, findings: []};

  const own = ofThisRun(tries);
  // A file that has failed alone as well needs no neighbour for that.
  const notes = chosen.findings.filter(isNote).filter(({kind}) => kind !== 'neighbour' || own.length === 1);
  const explained = withNotes(chosen.report, notes);
  const others = own.filter(other => other !== chosen);
  const crashed = {...explained.report, tests: others.reduce(withCrashesOf, explained.report.tests)};
  const compared = compareTries(crashed, tries, chosen, rules.failedIn);
  const {flaky} = compared;
  const {tests, snapshot} = withQuarantine(
    {
      ...crashed,
      tests: compared.tests,
      snapshot: others.length > 0 ? snapshotCounts(own, chosen, rules) : crashed.snapshot,
    },
    quarantine,
  );
  const failing = [
    ...own.flatMap(({findings}) => findings.filter(({level}) => level === 'fail')),
    ...(rules.flakyFails ? flaky : []),
  ].filter(({file, test}) => file !== crashed.file || !isQuarantined(quarantine, test));
  const entries = findingEntries(failing, crashed.file, rules.rootDir);
  const report: FileReport = {
    ...crashed,
    tests: entries.length > 0 ? [...tests, ...entries] : tests,
    snapshot,
    ...(others.length > 0 && {
      spans: own.flatMap(({reason, report}) =>
        report.spans.map(span => (reason === 'retry' ? {...span, retry: true} : span)),
      ),
      leftWork: own.some(({report}) => report.leftWork) || undefined,
    }),
  };
  return {chosen, report, findings: [...explained.used, ...flaky]};
}

/** A crash counts in whichever try it happened. */
function withCrashesOf(tests: Verdict[], {report: other}: Try): Verdict[] {
  const same = sameTests(other.tests, tests);
  return other.tests.reduce((all, crashed, index) => {
    const [detail, test] = [crashDetailOf(crashed), same[index]];
    const fails = crashed.status === 'failed';
    if (!detail || (test && crashDetailOf(test) && (test.status === 'failed' || !fails))) return all;
    if (!test) return [...all, crashed];
    const marked = fails ? failedBy(detail, test) : withExcused(detail, test);
    return all.with(tests.indexOf(test), marked);
  }, tests);
}

/** Nothing on disk is rolled back, so what any try wrote counts as written. */
function snapshotCounts(own: readonly Try[], chosen: Try, {updatesSnapshots}: OutcomeRules): SnapshotSummary {
  const of = ({report}: Try): SnapshotSummary => report.snapshot ?? NO_SNAPSHOTS;
  const sum = (count: (snapshot: SnapshotSummary) => number): number =>
    own.reduce((total, one) => total + count(of(one)), 0);
  const written = ({added, updated}: SnapshotSummary): number => added + updated;
  return {
    ...of(chosen),
    added: sum(({added}) => added),
    updated: sum(({updated}) => updated),
    matched: Math.max(0, of(chosen).matched + written(of(chosen)) - sum(written)),
    fileDeleted: own.some(one => of(one).fileDeleted),
    ...(updatesSnapshots && {
      unchecked: sum(({unchecked}) => unchecked),
      uncheckedKeys: own.flatMap(one => of(one).uncheckedKeys),
    }),
  };
}
