/// <reference lib="dom" />
import type {Page, PageFile, Row, Tools, View} from './page-data';

/** What stands above the list for a view's `death`. */
export type AboutDeath = (death: string) => Array<Node | string>;

/** Runs in the browser: one row for each worker, one bar for each job. */
export function showTimeline(
  {files}: Page,
  rows: readonly Row[],
  {make, byId, time, labelOf, viewOf, show, linkTo}: Tools,
): AboutDeath {
  const EARLIER_FILES = 200;
  type Job = PageFile['spans'][number] & {file: PageFile; failed: boolean};
  const lanes = new Map<string, Job[]>();
  // Machines start at different times and their clocks differ, so each is drawn from its own start.
  const origins = new Map<string, number>();
  for (const file of files) {
    const failed = file.tests.some(test => test.status === 'failed');
    for (const span of file.spans) {
      const name = `${file.source} worker ${span.workerId}`.trim();
      if (!lanes.has(name)) lanes.set(name, []);
      lanes.get(name)?.push({...span, file, failed: failed || Boolean(span.wasRetried)});
      origins.set(file.source, Math.min(span.start, origins.get(file.source) ?? Infinity));
    }
  }
  const since = ({file}: Job, at: number): number => at - (origins.get(file.source) ?? 0);
  const length = [...lanes.values()].flat().reduce((most, job) => Math.max(most, since(job, job.end)), 1);
  const percent = (ms: number): string => `${(100 * ms) / length}%`;

  const projects = [...new Set(files.flatMap(({project, spans}) => (spans.length > 0 ? project : [])))];
  const tinted = (node: HTMLElement, project: string): HTMLElement => {
    node.classList.toggle('tinted', projects.length > 1);
    // The golden angle keeps any number of hues apart.
    node.style.setProperty('--tint', `hsl(${220 + 137.5 * projects.indexOf(project)} 70% 50%)`);
    return node;
  };
  for (const project of projects.length > 1 ? projects : [])
    byId('projects').append(make('span', 'phase', tinted(make('i', ''), project), project || '(root)'));

  const blamed = rows.filter(({test}) => test.crash ?? test.cutOff);
  /** The one test that is blamed, or else the file. A run of an earlier release has no ids. */
  const viewOfDeath = ({file, job}: Job): View => {
    const found = blamed.filter(
      row => row.file === file && (job === undefined || row.test.jobs?.includes(job)),
    );
    return viewOf(file, found.length === 1 ? found[0] : undefined);
  };

  for (const name of [...lanes.keys()].sort((a, b) => a.localeCompare(b, undefined, {numeric: true}))) {
    const track = Object.assign(make('div', 'track'), {role: 'toolbar', ariaLabel: name});
    const jobs = lanes.get(name)?.sort((a, b) => a.start - b.start) ?? [];
    track.classList.toggle(
      'deadly',
      jobs.some(({died}) => died),
    );
    // The Tab key stops once in a row, and at each death.
    const stops = jobs.flatMap((job, index) => {
      const {file} = job;
      const title = `${labelOf(file)}, ${time(job.end - job.start)}${job.failed || job.died ? ', has a failure' : ''}`;
      const text =
        (job.end - job.start) / length > 0.03
          ? labelOf({...file, file: file.file.split('/').at(-1) ?? ''})
          : '';
      const bar = tinted(
        make('button', job.died ? 'bar bad died' : job.failed ? 'bar bad' : 'bar', text),
        file.project,
      );
      Object.assign(bar, {
        title,
        ariaLabel: title,
        tabIndex: index === 0 ? 0 : -1,
        onclick: () => show(viewOf(file)),
      });
      Object.assign(bar.style, {left: percent(since(job, job.start)), width: percent(job.end - job.start)});
      if (!job.died) return [bar];
      const label = `${labelOf(file)}, the worker died`;
      const onclick = (): void => show({...viewOfDeath(job), death: `${index} ${name}`});
      const mark = Object.assign(make('button', 'death', '✕'), {title: label, ariaLabel: label, onclick});
      mark.style.left = percent(since(job, job.end));
      return [bar, mark];
    });
    for (const stop of stops) track.append(stop);
    track.addEventListener('keydown', event => {
      const step = {ArrowLeft: -1, ArrowRight: 1}[event.key];
      if (!step) return;
      event.preventDefault();
      stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
    });
    byId('timeline').append(make('span', 'quiet', name), track);
  }
  const ticks = [0, 0.25, 0.5, 0.75, 1].map(share => make('span', '', time(share * length)));
  byId('timeline').append(make('span', ''), make('div', 'axis quiet', ...ticks));
  byId('timeline-section').hidden = lanes.size === 0;

  return death => {
    const [, index, name = ''] = /^(\d+) (.*)/s.exec(death) ?? [];
    const jobs = lanes.get(name)?.slice(0, Number(index));
    if (!jobs) return [];
    const before = jobs.slice(jobs.findLastIndex(({died}) => died) + 1);
    const cut = before.length > EARLIER_FILES ? `${before.length - EARLIER_FILES} other files, then ` : '';
    const links = before
      .slice(-EARLIER_FILES)
      .flatMap(({file}) => [', ', linkTo(viewOf(file), labelOf(file))]);
    return [
      `Before this death, ${name} had run ${cut}`,
      ...(links.length > 0 ? links.slice(1) : ['no other file']),
      '.',
    ];
  };
}
