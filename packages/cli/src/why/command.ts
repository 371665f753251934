// Says why each file of the latest run ran, or was kept.
import type {Reuse} from '#core/formats';
import {findRun, readStoredRun} from '#core/run-folder';
import {groupBy} from '#core/system';
import {duration, notice, oneLine, plural, UserError} from '#core/text';
import {choiceOf} from '../choosing/choice';

const SHOWN_REASONS = 20;

interface Explained extends Reuse {
  ms: number;
}

export function why(paths: string[], {dir}: {dir?: string}): void {
  const run = readStoredRun(findRun(dir), notice);
  if (run.reuse.size === 0)
    throw new UserError(
      'the latest run had neither resultCache nor continueFrom at work, so every file ran.',
    );
  const choice = choiceOf(paths, undefined, run.header.rootDir);
  const files = [...run.reuse].flatMap(([key, reuse]): Explained[] => {
    const {start = 0, end = 0} = run.reported.get(key) ?? {};
    return choice.has(reuse.file, null) ? [{...reuse, ms: end - start}] : [];
  });
  if (files.length === 0)
    throw new UserError(`the latest run had no test file that matches ${paths.join(' or ')}.`);
  const lines = choice.narrows
    ? files.sort((a, b) => a.file.localeCompare(b.file, 'en')).map(explain)
    : summarize(files);
  process.stdout.write(`${lines.join('\n')}\n`);
}

const nameOf = ({file, project}: Reuse): string => file + (project && ` (${project})`);

function explain(one: Explained): string {
  const {keptBecause, ranBecause, detail, notStoredBecause} = one;
  const sentences = [
    keptBecause ? `${nameOf(one)} was kept: ${keptBecause}.` : `${nameOf(one)} ran because ${ranBecause}.`,
    detail,
    notStoredBecause && notStoredBecause !== ranBecause && `It is not stored, because ${notStoredBecause}.`,
    one.canBeVouchedFor && 'To vouch for it, declare what that uses with @abort-inputs.',
  ];
  return oneLine(sentences.filter(Boolean).join(' '));
}

/** What keeps a file from being stored matters most: it will run next time too. */
function summarize(files: readonly Explained[]): string[] {
  const ran = files.filter(({keptBecause}) => !keptBecause);
  const timeOf = (some: readonly Explained[]): number => some.reduce((sum, {ms}) => sum + ms, 0);
  const groups = [
    ...groupBy(ran, ({ranBecause, notStoredBecause}) =>
      notStoredBecause ? `not stored, because ${notStoredBecause}` : ranBecause,
    ),
  ];
  const rows = groups
    .sort(([, a], [, b]) => timeOf(b) - timeOf(a))
    .map(([reason, group]) => {
      const dearest = group.reduce((a, b) => (b.ms > a.ms ? b : a));
      const which = group.length > 1 ? `${group.length} files, such as ${nameOf(dearest)}` : nameOf(dearest);
      return `${duration(timeOf(group)).padStart(9)}  ${oneLine(`${reason}: ${which}`)}`;
    });
  return [
    `${files.length - ran.length} of ${plural(files.length, 'file')} kept. ${ran.length > 0 ? `${ran.length} ran, for ${duration(timeOf(ran))}:` : 'None ran.'}`,
    ...rows.slice(0, SHOWN_REASONS),
    ...(rows.length > SHOWN_REASONS ? [`and ${plural(rows.length - SHOWN_REASONS, 'more reason')}`] : []),
  ];
}
