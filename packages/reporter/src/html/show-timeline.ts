/// <reference lib="dom" />
import type {Page, PageFile, Tools} from './page-data';

/** Runs in the browser: one row for each worker, one bar for each job. */
export function showTimeline({files}: Page, {make, byId, time}: Tools, search: (text: string) => void): void {
  type Job = PageFile['spans'][number] & {file: PageFile; failed: boolean};
  const lanes = new Map<string, Job[]>();
  // Machines start at different times and their clocks differ, so each is drawn from its own start.
  const origins = new Map<string, number>();
  for (const file of files) {
    const failed = file.tests.some(test => test.status === 'failed');
    for (const span of file.spans) {
      const name = `${file.source} worker ${span.workerId}`.trim();
      if (!lanes.has(name)) lanes.set(name, []);
      lanes.get(name)?.push({...span, file, failed});
      origins.set(file.source, Math.min(span.start, origins.get(file.source) ?? Infinity));
    }
  }
  const since = ({file}: Job, at: number): number => at - (origins.get(file.source) ?? 0);
  const length = [...lanes.values()].flat().reduce((most, job) => Math.max(most, since(job, job.end)), 1);
  const percent = (ms: number): string => `${(100 * ms) / length}%`;

  for (const name of [...lanes.keys()].sort((a, b) => a.localeCompare(b, undefined, {numeric: true}))) {
    const track = Object.assign(make('div', 'track'), {role: 'toolbar', ariaLabel: name});
    const jobs = lanes.get(name)?.sort((a, b) => a.start - b.start) ?? [];
    const bars = jobs.map((job, index) => {
      const title = `${job.file.file}, ${time(job.end - job.start)}${job.died ? ', the worker died' : job.failed ? ', has a failure' : ''}`;
      const wide = (job.end - job.start) / length > 0.03;
      const bar = make(
        'button',
        job.died ? 'bar bad died' : job.failed ? 'bar bad' : 'bar',
        wide ? (job.file.file.split('/').at(-1) ?? '') : '',
      );
      // One stop of the Tab key for each row.
      Object.assign(bar, {
        title,
        ariaLabel: title,
        tabIndex: index === 0 ? 0 : -1,
        onclick: () => search(job.file.file),
      });
      Object.assign(bar.style, {left: percent(since(job, job.start)), width: percent(job.end - job.start)});
      track.append(bar);
      if (job.died)
        track.appendChild(Object.assign(make('span', 'death', '✕'), {ariaHidden: 'true'})).style.left =
          percent(since(job, job.end));
      return bar;
    });
    track.addEventListener('keydown', event => {
      const step = {ArrowLeft: -1, ArrowRight: 1}[event.key];
      if (!step) return;
      event.preventDefault();
      bars[bars.indexOf(event.target as HTMLElement) + step]?.focus();
    });
    byId('timeline').append(make('span', 'quiet', name), track);
  }
  const ticks = [0, 0.25, 0.5, 0.75, 1].map(share => make('span', '', time(share * length)));
  byId('timeline').append(make('span', ''), make('div', 'axis quiet', ...ticks));
  byId('timeline-section').hidden = lanes.size === 0;
}
