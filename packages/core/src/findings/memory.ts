// A worker was replaced, or a slot left idle, for want of memory.
import {megabytes, oneLine, plural} from '../text/plain';
import {changeFields, describeStateChange} from './changed-state';
import {type Fields, fieldsOf, kindOf} from './kind';

const fields = fieldsOf(z => ({
  near: z.enum(['heap', 'workerIdleMemoryLimit', 'memoryLimit']),
  limit: z.number(),
  slotLeftIdle: z.boolean().optional(),
  /** What each of the worker's files added, in bytes, that a collection did not free. Empty without a leak. */
  kept: z.array(z.object({file: z.string(), bytes: z.number()})),
  /** What each of them left changed. */
  shared: z.array(z.object(changeFields(z))),
}));

type Memory = Fields<typeof fields>;
const NAMED_FILES = 5;

export const memory = kindOf(fields, {
  title: 'memory',
  levels: ['warn', 'off', 'fail'],
  describe: finding => describeMemory([finding]),
  together: {keyOf: ({near}) => near === 'memoryLimit', describe: describeMemory},
  canFail: ({kept}) => kept.length > 0,
  shown: {heading: () => ''},
});

/** One paragraph for all the times that a worker came near the same kind of limit. */
function describeMemory(findings: readonly Memory[]): string {
  const [{near, limit}] = findings as [Memory];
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
  return [
    heading,
    ...kept,
    ...(kept.length > 0 ? ['To see what keeps it: npx jest-abort diagnose'] : []),
  ].join('\n');
}

function describeKept(findings: readonly Memory[]): string[] {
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
