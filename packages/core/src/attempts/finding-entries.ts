// The failed entries that a finding at the level 'fail' adds to a file's result.
import {resolve} from 'node:path';
import {type Finding, FINDING_KINDS} from '../findings/kinds';
import {listFindings} from '../findings/list';
import type {Verdict} from '../formats/schemas';
import {groupBy} from '../system/group-by';
import {blankVerdict} from '../verdicts/kinds';

/** One for each kind. A finding of a file that had been reported already is named after that file. */
export function findingEntries(findings: readonly Finding[], file: string, rootDir: string): Verdict[] {
  const titleOf = (finding: Finding): string =>
    `(${FINDING_KINDS[finding.kind].title}${finding.file === file ? '' : ` in ${finding.file}`})`;
  return [...groupBy(findings, titleOf)].map(([title, group]) => {
    const [{kind, place = `${file}:1`}] = group as [Finding];
    const lines = [
      ...listFindings(group).map(({text}) => text),
      `This fails because of findings: {${kind}: 'fail'}.`,
    ];
    // The frame makes Jest show that line.
    const message = `${lines.join('\n')}\n    at Object.<anonymous> (${resolve(rootDir, place)}:1)`;
    return {...blankVerdict([title], 'failed'), failureMessages: [message]};
  });
}
