// The words for memory that files keep, and for state that they leave changed.
import type {FindingOf, StateChange} from '../formats/finding-schemas';
import {oneLine, plural} from '../text/plain';
import {megabytes} from './memory-rows';

type MemoryFinding = FindingOf<'memory'>;

const NAMED_FILES = 5;

/** One paragraph for all the times that a worker came near the same kind of limit. */
export function describeMemory(findings: readonly MemoryFinding[]): string[] {
  const [{near, limit}] = findings as [MemoryFinding];
  const idled = findings.filter(({slotLeftIdle}) => slotLeftIdle).length;
  const replaced = `a worker was replaced ${plural(findings.length - idled, 'time')}`;
  const actions = [
    findings.length > idled && replaced,
    idled > 0 && `${plural(idled, 'slot')} ${idled > 1 ? 'were' : 'was'} left idle`,
  ];
  const kept = describeKept(findings);
  const heading = {
    heap: `test files are leaking memory, so ${replaced} before its heap ran out.`,
    workerIdleMemoryLimit: `test files are leaking memory, so ${replaced} at workerIdleMemoryLimit.`,
    memoryLimit: `the workers together came near the memoryLimit of ${Math.round(limit / 1e6)} MB, so ${actions.filter(Boolean).join(' and ')}.`,
  }[near];
  return [heading, ...kept, ...(kept.length > 0 ? ['To see what keeps it: npx jest-abort diagnose'] : [])];
}

function describeKept(findings: readonly MemoryFinding[]): string[] {
  const all = findings.flatMap(({kept}) => kept).sort((a, b) => b.bytes - a.bytes);
  const worst = all.filter(({bytes}) => megabytes(bytes) > 0);
  if (worst.length === 0) return [];
  // Garbage blurs the figure of a single file, so the mean is used, and a few files may stray from it.
  const mean = all.reduce((sum, {bytes}) => sum + bytes, 0) / all.length;
  const areAlike =
    all.length > 1 &&
    all.filter(({bytes}) => bytes > mean / 2 && bytes < mean * 2).length >= 0.7 * all.length;
  const inAll = findings.filter(({kept}) => kept.length > 0).map(({shared}) => shared);
  const shared = (inAll[0] ?? []).filter(({what}) =>
    inAll.every(changes => changes.some(other => other.what === what)),
  );
  const left = shared
    .slice(0, 3)
    .map(change => oneLine(`Each left ${describeStateChange(change, ', by ')}.`));
  if (areAlike) return [[`Each file keeps about ${megabytes(mean)} MB.`, ...left].join(' ')];
  const rows = worst
    .slice(0, NAMED_FILES)
    .map(({file, bytes}) => `  ${oneLine(file)}: about ${megabytes(bytes)} MB`);
  return ['These kept the most:', ...rows, ...left];
}

/** Such as `http.get replaced (by nock)`. With `lead`, the maker follows that instead. */
export function describeStateChange({what, to, place, package: name}: StateChange, lead?: string): string {
  if (what === 'cwd') return `the working directory changed, to ${to}`;
  if (what === 'umask') return `the umask changed, to ${to}`;
  const maker = name ?? place;
  return `${what} replaced${maker ? (lead ? lead + maker : ` (by ${maker})`) : ''}`;
}
