// A run's findings as the terminal and all reports list them.
import {groupBy} from '../system/group-by';
import {fileKey} from '../text/names';
import {oneLine, plural} from '../text/plain';
import {whenOf} from './handles';
import {describeFinding, type Finding, FINDING_KINDS, KIND_NAMES} from './kinds';

export interface FindingText {
  kind: Finding['kind'];
  level: 'warn' | 'fail';
  /** The files that it is about. */
  files: Array<{file: string; project: string}>;
  /** The findings that it tells. */
  findings: readonly Finding[];
  text: string;
}

const MOST_OF_A_KIND = 20;
const NAMED_FILES = 5;

/** What many files share is one item, and each kind has a bounded number. */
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
      : [...items, itemOf(rest.flat(), `and ${rest.length} more of the kind "${FINDING_KINDS[kind].title}"`)];
  });
}

/** What the terminal shows at a run's end, for each kind that it does not show under a failure. */
export function findingNotices(findings: readonly Finding[]): Array<{kind: Finding['kind']; text: string}> {
  return KIND_NAMES.flatMap(kind => {
    const [{shown}, ofKind] = [FINDING_KINDS[kind], findings.filter(finding => finding.kind === kind)];
    if (!('heading' in shown) || ofKind.length === 0) return [];
    const [heading, texts] = [shown.heading(ofKind), listFindings(ofKind).map(({text}) => text)];
    return heading
      ? {kind, text: [heading, ...texts].join('\n').replaceAll('\n', '\n  ')}
      : texts.map(text => ({kind, text}));
  });
}

function groupKey(finding: Finding): unknown {
  const kind = FINDING_KINDS[finding.kind];
  if (kind.together) return kind.together.keyOf(finding);
  if (kind.subject) return finding;
  // What shared code opens is the same in every file, whichever test got there first.
  return describeFinding(finding.place?.startsWith(`${finding.file}:`) ? finding : withoutTime(finding));
}

const withoutTime = (finding: Finding): Finding => ({...finding, test: null, during: undefined}) as Finding;

function itemOf(findings: readonly Finding[], text: string): FindingText {
  const files = new Map(findings.map(({file, project}) => [fileKey({file, project}), {file, project}]));
  const level = findings.some(finding => finding.level === 'fail') ? 'fail' : 'warn';
  return {kind: (findings[0] as Finding).kind, level, files: [...files.values()], findings, text};
}

function textOf(group: readonly Finding[]): string {
  const first = group[0] as Finding;
  const kind = FINDING_KINDS[first.kind];
  if (kind.together) return kind.together.describe(group);
  const files = [...new Set(group.map(({file}) => oneLine(file)))].sort();
  const more = files.length > NAMED_FILES ? ` and ${plural(files.length - NAMED_FILES, 'more file')}` : '';
  const where = files.slice(0, NAMED_FILES).join(', ') + more;
  if (kind.subject) return `${where}: ${kind.subject(first)}. ${kind.describe(first)}`;
  const isSameTime = new Set(group.map(finding => whenOf(finding, ''))).size === 1;
  return `${where}: ${kind.describe(isSameTime ? first : withoutTime(first))}`;
}
