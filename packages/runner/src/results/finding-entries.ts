// The failed entries that a finding at the level 'fail' adds to a file's result.
import {resolve} from 'node:path';
import type {Finding} from '#core/formats';
import {FINDING_TITLES, listFindings} from '#core/messages';
import {blankVerdict, groupBy, type Judged} from '#core/verdicts';

/** One for each kind. A finding of a file that had been reported already is named after that file. */
export function findingEntries(findings: readonly Finding[], file: string, rootDir: string): Judged[] {
  const titleOf = (finding: Finding): string =>
    `(${FINDING_TITLES[finding.kind]}${finding.file === file ? '' : ` in ${finding.file}`})`;
  return [...groupBy(findings, titleOf)].map(([title, group]) => {
    const [{kind, place = `${file}:1`}] = group as [Finding];
    const lines = [
      ...listFindings(group).map(({text}) => text),
      `This fails because of findings: {${kind}: 'fail'}.`,
    ];
    // The frame makes Jest show that line.
    const message = `${lines.join('\n')}\n    at Object.<anonymous> (${resolve(rootDir, place)}:1)`;
    return {id: null, verdict: {...blankVerdict([title], 'failed'), failureMessages: [message]}};
  });
}
