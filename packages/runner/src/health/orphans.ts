import {setTimeout as delay} from 'node:timers/promises';
import type {Evidence} from '#core/causes';
import {JOB_VARIABLE} from '#core/protocol';
import {listProcesses, type ProcessEntry} from '#core/system';
import {clip} from '#core/text';

const POLL_MS = 10;
const GRACE_MS = 500;
const LIMIT_MS = 5000;

const identity = ({pid, started}: {pid: number; started: string}): string => `${pid} ${started}`;

/** Ends the processes that a dead job started, and their descendants, so that the next try finds their ports free. */
export async function endOrphans({
  marker,
  records,
}: Pick<Evidence, 'marker' | 'records'>): Promise<Evidence['endedProcesses']> {
  const ours = new Set(records.flatMap(record => (record.type === 'child' ? identity(record) : [])));
  const asked = new Map<number, string>();
  for (const began = performance.now(); performance.now() - began < LIMIT_MS; await delay(POLL_MS)) {
    const orphans = findOrphans(listProcesses(), ours, `${JOB_VARIABLE}=${marker.job}`);
    if (orphans.length === 0) break;
    const late = performance.now() - began > GRACE_MS;
    for (const orphan of orphans) {
      // Remembered, because one that outlives its parent can no longer be traced through it.
      ours.add(identity(orphan));
      const command = asked.get(orphan.pid) ?? clip(orphan.command(), 200);
      try {
        if (late || !asked.has(orphan.pid)) process.kill(orphan.pid, late ? 'SIGKILL' : 'SIGTERM');
      } catch {
        // It has just ended, or has become another user's.
      }
      asked.set(orphan.pid, command);
    }
  }
  return [...asked].map(([pid, command]) => ({pid, command}));
}

/** A process that has left Jest's session was meant to live on, and so were its children. */
export function findOrphans(
  all: readonly ProcessEntry[],
  known: ReadonlySet<string>,
  tag: string,
): ProcessEntry[] {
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
