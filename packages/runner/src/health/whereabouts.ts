import {createInterface} from 'node:readline';
import type {Duplex} from 'node:stream';
import type {Whereabouts} from '#core/protocol';
import {within} from '#core/system';

/** A worker that is blocked in native code never answers. */
const WAIT_MS = 2500;

/** Asks a worker's helper thread where the main one is. Empty if there is no answer. */
export async function askWhereabouts(sentinel: Duplex): Promise<Partial<Whereabouts>> {
  const lines = createInterface({input: sentinel}).on('error', () => undefined);
  sentinel.write('\n');
  const answer = await within(WAIT_MS, new Promise<string>(resolve => lines.once('line', resolve)));
  lines.close();
  // A late answer must not be taken for the next one.
  sentinel.resume();
  try {
    return JSON.parse(answer ?? '{}') as Partial<Whereabouts>;
  } catch {
    return {};
  }
}
