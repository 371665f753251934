import {hasFailed} from '#core/attempts';
import {distinctCrashes} from '#core/formats';
import {describeActivity} from '#core/messages';
import {findRun, readStoredRun} from '#core/run-folder';
import {fullName, notice, oneLine} from '#core/text';
import {codeOf} from '#core/verdicts';
import {reportOfRun, troublesOf} from '#reporter';

const SHOWN_FAILURES = 10;

export function status(dir?: string): void {
  const run = readStoredRun(findRun(dir), notice);
  const {header, latest, live, finished, planned, reported} = run;
  const report = reportOfRun(run, notice);
  const {end, interrupted, failures = []} = report;
  const failed = troublesOf(report).filter(({label}) => label === 'failed');
  const state = live
    ? `is running (pid ${latest.pid})`
    : !interrupted
      ? `has ${failures.length > 0 || report.files.some(hasFailed) ? 'failed' : 'finished'}`
      : `was cut off${finished?.interruptedBy ? ` by ${finished.interruptedBy}` : ''}`;
  const running = run.markers.filter(
    marker => marker.status === 'running' && !run.crashes.some(({job}) => job === marker.job),
  );
  const section = (heading: string, items: string[]): string[] =>
    items.length > 0 ? [heading, ...items.map(item => `  ${item}`)] : [];
  const logged = (cutOff: boolean): string[] =>
    distinctCrashes(run.crashes)
      .filter(({last}) => (codeOf(last) === 'cut-off') === cutOff)
      .map(
        ({last}) =>
          `"${last.test ?? fullName(last.blamed.entry)}" in ${last.file}${last.project && ` (${last.project})`}: ${last.reason}`,
      );
  const lines = [
    `Run ${header.runId}, started ${header.at}, ${state}.`,
    ...failures.flatMap(reason => reason.split('\n')),
    ...(planned.size > 0 ? [`Files finished: ${reported.size} of ${planned.size}.`] : []),
    ...section(
      live ? 'Running now:' : 'Running when it ended:',
      // A killed process leaves no time of death, so this counts only up to the run's last recorded activity.
      running.map(
        marker =>
          describeActivity(marker, end - Date.parse(marker.startedAt)) + (live || finished ? '' : ' or more'),
      ),
    ),
    ...section(
      `Failed: ${failed.length}`,
      failed.slice(0, SHOWN_FAILURES).map(({where, name}) => `${where} › ${name}`),
    ),
    ...section('Crashes:', logged(false)),
    ...section('Cut off:', logged(true)),
  ];
  process.stdout.write(`${lines.map(oneLine).join('\n')}\n`);
}
