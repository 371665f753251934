import {describeImport} from '#core/findings';
import {describeShares} from '#core/run-folder';
import {duration, notice, oneLine, plural} from '#core/text';
import {labelOf, mergeRuns, slowestIn} from '#reporter';
import {runsIn} from '../choosing/runs';

const NOT_TIMED = 'To see what each import takes, run the tests with JEST_ABORT_FINDINGS_SLOW_IMPORT=warn.';

/** Says where the time of the latest run went, or that of merged shards. */
export function slow(dirs: readonly string[], {json}: {json?: boolean}): void {
  const report = mergeRuns(runsIn(dirs));
  report.notes.forEach(note => notice(note));
  const {spent, files, hooks, tests} = slowestIn(report);
  if (json) {
    const {ms, files: timedFiles, parts, imports} = spent;
    const found = {version: 1, ms, timedFiles, parts, imports, files, hooks, tests};
    return void process.stdout.write(`${JSON.stringify(found, null, 2)}\n`);
  }
  const section = <Item extends {ms: number}>(
    heading: string,
    items: Item[],
    nameOf: (item: Item) => string,
  ): string[] =>
    items.length > 0
      ? ['', heading, ...items.map(item => `${duration(item.ms).padStart(9)}  ${nameOf(item)}`)]
      : [];
  const kept = report.files.filter(file => file.kept).length;
  const lines = [
    ...(spent.files > 0 ? [describeShares(spent)] : []),
    ...(report.files.some(({ms}) => ms?.imports) ? spent.imports.map(describeImport) : [NOT_TIMED]),
    ...(kept > 0 ? [`Not counted: ${plural(kept, 'kept file')}.`] : []),
    ...section('Slowest files:', files, labelOf),
    ...section(
      'Slowest hooks:',
      hooks,
      hook =>
        `${[labelOf(hook), hook.block, hook.type].filter(Boolean).join(' › ')}${hook.calls > 1 ? ` (${hook.calls} calls)` : ''}`,
    ),
    ...section('Slowest tests:', tests, test => `${labelOf(test)} › ${test.test}`),
  ];
  process.stdout.write(`${lines.map(oneLine).join('\n')}\n`);
}
