/// <reference lib="dom" />
import type {Page, PageFile, Show, Tools} from './page-data';

/** Runs in the browser: one row for each worker, one bar for each job. */
export function showTimeline({files}: Page, {make, byId, time, labelOf, viewOf}: Tools, show: Show): void {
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
      lanes.get(name)?.push({...span, file, failed});
      origins.set(file.source, Math.min(span.start, origins.get(file.source) ?? Infinity));
    }
  }
  const since = ({file}: Job, at: number): number => at - (origins.get(file.source) ?? 0);
  const length = [...lanes.values()].flat().reduce((most, job) => Math.max(most, since(job, job.end)), 1);
  const percent = (ms: number): string => `${(100 * ms) / length}%`;

  /** Opens the crash that is nearest in time, and says what the worker had run since its last death. */
  const showDeath = (name: string, jobs: readonly Job[], index: number): void => {
    const {file, end} = jobs[index] as Job;
    const distance = ({crash}: PageFile['tests'][number]): number => Math.abs((crash?.at ?? end) - end);
    const [test] = file.tests
      .filter(({crash, cutOff}) => crash ?? cutOff)
      .sort((a, b) => distance(a) - distance(b));
    const before = jobs
      .slice(jobs.slice(0, index).findLastIndex(({died}) => died) + 1, index)
      .map(job => labelOf(job.file));
    const cut = before.length > EARLIER_FILES ? `${before.length - EARLIER_FILES} other files, then ` : '';
    show(
      viewOf(file, test),
      `Before this death, ${name} had run ${cut}${before.slice(-EARLIER_FILES).join(', ') || 'no other file'}.`,
    );
  };

  for (const name of [...lanes.keys()].sort((a, b) => a.localeCompare(b, undefined, {numeric: true}))) {
    const track = Object.assign(make('div', 'track'), {role: 'toolbar', ariaLabel: name});
    const jobs = lanes.get(name)?.sort((a, b) => a.start - b.start) ?? [];
    const hasDeath = jobs.some(({died}) => died);
    track.classList.toggle('deadly', hasDeath);
    const bars = jobs.map((job, index) => {
      const title = `${labelOf(job.file)}, ${time(job.end - job.start)}${job.died ? ', the worker died' : job.failed ? ', has a failure' : ''}`;
      const wide = (job.end - job.start) / length > 0.03;
      const bar = make(
        'button',
        job.died ? 'bar bad died' : job.failed ? 'bar bad' : 'bar',
        wide ? (job.file.file.split('/').at(-1) ?? '') : '',
      );
      const onclick = (): void => (job.died ? showDeath(name, jobs, index) : show(viewOf(job.file)));
      // The Tab key stops at each death, or else once in a row.
      Object.assign(bar, {
        title,
        ariaLabel: title,
        tabIndex: job.died || (index === 0 && !hasDeath) ? 0 : -1,
        onclick,
      });
      Object.assign(bar.style, {left: percent(since(job, job.start)), width: percent(job.end - job.start)});
      track.append(bar);
      if (job.died)
        track.appendChild(
          Object.assign(make('span', 'death', '✕'), {ariaHidden: 'true', title, onclick}),
        ).style.left = percent(since(job, job.end));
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
