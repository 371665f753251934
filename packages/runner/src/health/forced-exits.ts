import type {JobReply} from '#core/protocol';
import {notice} from '#core/text';
import {groupBy} from '#core/verdicts';

/** The open handles of each worker that had to be killed at the end. */
export type ForcedExits = Array<JobReply<unknown>['openHandles']>;

export function reportForcedExits(exits: ForcedExits): void {
  if (exits.length === 0) return;
  const lines = [...groupBy(exits.flat(), handle => handle.file)].map(
    ([file, handles]) => `  ${file}: ${[...new Set(handles.map(({kind}) => kind))].join(', ')}\n`,
  );
  const found =
    lines.length > 0
      ? `These files left handles open:\n${lines.join('')}`
      : 'No open handle could be traced to a file.\n';
  notice(
    `A worker process has failed to exit gracefully and has been force exited. ${found}To see where they were opened, use --detectOpenHandles.`,
  );
}
