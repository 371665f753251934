// Runs the file that kept the most memory, and another after it, and asks a heap snapshot what still holds the first.
import {execFileSync} from 'node:child_process';
import {existsSync} from 'node:fs';
import {readText} from '#core/formats';
import type {StoredRun} from '#core/run-folder';
import {originalPosition, withoutRoot} from '#core/stacks';
import {entryPath, wholeMemoryFlag} from '#core/system';
import {clip, megabytes, notice, oneLine, UserError} from '#core/text';
import {Experimenter} from './experimenter';
import type {retainingChain} from './retainers';

export interface LeakDiagnosis {
  file: string;
  project: string;
  /** What it kept in the run, in bytes. */
  kept: number;
  /** What the chain leads to: the finished file's sandbox, or else the largest data. Null if there is no chain. */
  keeps: 'sandbox' | 'data' | null;
  chain: string[];
}

const SHOWN_LINKS = 30;

export async function diagnoseLeak({
  findings,
  header: {jest, rootDir},
}: StoredRun): Promise<LeakDiagnosis | undefined> {
  const [worst, ...others] = findings
    .flatMap(finding =>
      finding.kind === 'memory' ? finding.kept.map(kept => ({...kept, project: finding.project})) : [],
    )
    .filter(({bytes}) => megabytes(bytes) > 0)
    .sort((a, b) => b.bytes - a.bytes);
  if (!worst || !jest) return undefined;
  const {file, project, bytes} = worst;
  const next = others.find(other => other.file !== file && other.project === project) ?? worst;
  notice(oneLine(`memory: running ${file} and ${next.file}, then taking a heap snapshot`));
  return Experimenter.use(async experimenter => {
    const heapSnapshot = experimenter.pathFor('leak.heapsnapshot');
    const steps = [worst, next].map(step => ({file: step.file, project, known: null}));
    const crash = await experimenter.run({version: 1, jest, rootDir, steps, lingerMs: 0, heapSnapshot});
    if (crash || !existsSync(heapSnapshot))
      throw new UserError(
        `no heap snapshot could be taken. ${crash?.reason ?? 'The files did not run to their end'}.`,
      );
    const maps = new Map(JSON.parse(readText(`${heapSnapshot}.maps`).text) as Array<[string, string]>);
    const read = execFileSync(
      process.execPath,
      [wholeMemoryFlag(), entryPath('cli', 'retainers-main'), heapSnapshot],
      {encoding: 'utf8'},
    );
    const {links, toMark} = JSON.parse(read) as ReturnType<typeof retainingChain>;
    const chain = links.map(({via, name, place}) => {
      const map = maps.get(place?.path ?? '');
      const line = place && originalPosition(place, map && existsSync(map) ? map : null)?.line;
      return `${via && `${via} → `}${name}${place ? ` (${withoutRoot(place.path, rootDir)}${line ? `:${line}` : ''})` : ''}`;
    });
    return {file, project, kept: bytes, keeps: toMark ? 'sandbox' : chain.length > 0 ? 'data' : null, chain};
  });
}

export function describeLeak({file, kept, keeps, chain}: LeakDiagnosis): string {
  const cut = chain.length > SHOWN_LINKS ? [`[${chain.length - SHOWN_LINKS} more]`] : [];
  const links = [...chain.slice(0, SHOWN_LINKS), ...cut].map(link => `  ${clip(link, 300)}`);
  const lines = {
    sandbox: [
      'After its end, it is kept alive by:',
      ...links,
      '  → the sandbox of that file, with every module that it loaded',
    ],
    data: ['Its sandbox was freed. The largest data left in the worker is kept by:', ...links],
    none: [
      'In a fresh worker its sandbox was freed, and no large object was left. The memory may be that of an addon.',
    ],
  }[keeps ?? 'none'];
  return [`● ${file} keeps about ${megabytes(kept)} MB`, ...lines.map(line => `  ${line}`)]
    .map(oneLine)
    .join('\n');
}
