import type {Evidence} from '#core/causes';
import type {Marker} from '#core/formats';
import {JOB_VARIABLE} from '#core/protocol';
import {endProcesses, listProcesses, type ProcessEntry, signalProcess} from '#core/system';
import {clip} from '#core/text';

const GRACE_MS = 500;

const identity = ({pid, started}: {pid: number; started: string}): string => `${pid} ${started}`;

/** Ends the processes that a dead job started, and their descendants, so that the next try finds their ports free. */
export async function endOrphans({
  marker,
  records,
}: Pick<Evidence, 'records'> & {marker: Pick<Marker, 'job'>}): Promise<Evidence['endedProcesses']> {
  const ours = new Set(records.flatMap(record => (record.type === 'child' ? identity(record) : [])));
  const ended: Evidence['endedProcesses'] = [];
  const find = (): ProcessEntry[] => findOrphans(listProcesses(), ours, `${JOB_VARIABLE}=${marker.job}`);
  await endProcesses(find, GRACE_MS, orphan => {
    // Remembered, because one that outlives its parent can no longer be traced through it.
    ours.add(identity(orphan));
    ended.push({pid: orphan.pid, command: clip(orphan.command(), 200)});
    signalProcess(orphan.pid, 'SIGTERM');
  });
  return ended;
}

/** A process that has left Jest's session was meant to live on, and so were its children. */
function findOrphans(all: readonly ProcessEntry[], known: ReadonlySet<string>, tag: string): ProcessEntry[] {
  const session = all.find(({pid}) => pid === process.pid)?.session;
  const near = all.filter(entry => entry.session === session && entry.pid !== process.pid);
  const found = new Set(near.filter(entry => known.has(identity(entry)) || entry.has(tag)));
  for (const {pid} of found) for (const entry of near) if (entry.parent === pid) found.add(entry);
  return [...found];
}

export function newestChild(parent: number | undefined): ProcessEntry | undefined {
  const age = ({started}: ProcessEntry): number => Number(started) || Date.parse(started);
  return listProcesses()
    .filter(entry => entry.parent === parent)
    .sort((a, b) => age(a) - age(b))
    .at(-1);
}
