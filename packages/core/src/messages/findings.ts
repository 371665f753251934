// The words of every finding. The terminal and all reports show these.
import type {Finding, FindingOf} from '../formats/finding-schemas';
import {clip, oneLine, plural} from '../text/plain';
import {fileKey, fullName, groupBy} from '../verdicts/identity';
import {describeFlaky} from './flaky';
import {describeHandle, whenOf} from './handles';
import {describeMemory, describeStateChange} from './leaks';
import {describeTimeout} from './timeouts';

export interface FindingText {
  kind: Finding['kind'];
  level: 'warn' | 'fail';
  /** The files that it is about. */
  files: Array<{file: string; project: string}>;
  text: string;
}

const MOST_OF_A_KIND = 20;
const NAMED_FILES = 5;

export const FINDING_TITLES: Record<Finding['kind'], string> = {
  timeout: 'timeout',
  openHandle: 'open handle',
  changedState: 'changed state',
  memory: 'memory',
  lateError: 'late error',
  flaky: 'flaky',
};

/** One finding by itself, as under a failure. */
export function describeFinding(finding: Finding): string {
  switch (finding.kind) {
    case 'timeout':
      return describeTimeout(finding).join('\n');
    case 'openHandle':
      return describeHandle(finding);
    case 'changedState':
      return oneLine(
        `${finding.by} ran earlier in this worker and left ${describeStateChange(finding.change)}. \`isolate: 'file'\` avoids that.`,
      );
    case 'memory':
      return describeMemory([finding]).join('\n');
    case 'flaky':
      return describeFlaky(finding);
    case 'lateError':
      return oneLine(
        `after its end, ${clip(finding.message, 300)}${finding.place ? `, at ${finding.place}` : ''}${whenOf(finding, ', in work started ')}`,
      );
  }
}

/** A run's findings as a list: what many files share is one item, and each kind has a bounded number. */
export function listFindings(findings: readonly Finding[]): FindingText[] {
  return [...groupBy(findings, ({kind}) => kind)].flatMap(([kind, ofKind]) => {
    const groups = [
      ...groupBy(
        ofKind.toSorted((a, b) => a.file.localeCompare(b.file, 'en')),
        groupKey,
      ).values(),
    ];
    const items = groups.slice(0, MOST_OF_A_KIND).map(group => itemOf(group, textOf(group)));
    const rest = groups.slice(MOST_OF_A_KIND);
    return rest.length === 0
      ? items
      : [...items, itemOf(rest.flat(), `and ${rest.length} more of the kind "${FINDING_TITLES[kind]}"`)];
  });
}

/** What the terminal shows at a run's end. Findings that stand under a failure are not repeated. */
export function findingNotices(findings: readonly Finding[], forcedExit: boolean): string[] {
  const items = listFindings(findings);
  const textsOf = (kind: Finding['kind']): string[] =>
    items.flatMap(item => (item.kind === kind ? item.text : []));
  const list = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? [[heading, ...lines].join('\n  ')] : [];
  const forced = forcedExit
    ? 'A worker process has failed to exit gracefully and has been force exited.'
    : '';
  const handles = list(`${forced} These files left work running:`.trim(), textsOf('openHandle'));
  return [
    ...(handles.length > 0 || !forced ? handles : [forced]),
    ...list('warning: these files threw an error when no test was running:', textsOf('lateError')),
    ...textsOf('memory'),
    ...list(
      `${plural(findings.filter(({kind}) => kind === 'flaky').length, 'flaky test')}. To look for the cause: npx jest-abort diagnose`,
      textsOf('flaky').map(text => text.replaceAll('\n', '\n  ')),
    ),
  ];
}

function groupKey(finding: Finding): unknown {
  if (finding.kind === 'memory') return finding.near === 'memoryLimit';
  if ('titlePath' in finding) return finding;
  // What shared code opens is the same in every file, whichever test got there first.
  const isOwn = finding.place?.startsWith(`${finding.file}:`);
  return describeFinding(isOwn ? finding : {...finding, test: null, during: undefined});
}

function itemOf(group: readonly Finding[], text: string): FindingText {
  const files = new Map(group.map(({file, project}) => [fileKey({file, project}), {file, project}]));
  const level = group.some(finding => finding.level === 'fail') ? 'fail' : 'warn';
  return {kind: (group[0] as Finding).kind, level, files: [...files.values()], text};
}

function textOf(group: readonly Finding[]): string {
  const first = group[0] as Finding;
  if (first.kind === 'memory') return describeMemory(group as Array<FindingOf<'memory'>>).join('\n');
  const files = [...new Set(group.map(({file}) => oneLine(file)))].sort();
  const more = files.length > NAMED_FILES ? ` and ${plural(files.length - NAMED_FILES, 'more file')}` : '';
  const where = files.slice(0, NAMED_FILES).join(', ') + more;
  if (first.kind === 'timeout') return `${where}: ${subjectOf(first)} timed out. ${describeFinding(first)}`;
  if (first.kind === 'changedState') return `${where}: ${subjectOf(first)} failed. ${describeFinding(first)}`;
  if (first.kind === 'flaky') return `${where}: ${subjectOf(first)} is flaky. ${describeFinding(first)}`;
  const isSameTime = new Set(group.map(finding => whenOf(finding, ''))).size === 1;
  return `${where}: ${describeFinding(isSameTime ? first : {...first, test: null, during: undefined})}`;
}

function subjectOf(finding: FindingOf<'timeout' | 'changedState' | 'flaky'>): string {
  const name = finding.titlePath.length > 0 ? `"${oneLine(fullName(finding.titlePath))}"` : 'the file';
  return finding.kind === 'timeout' && finding.phase !== 'test'
    ? `the ${finding.phase} hook of ${name}`
    : name;
}
