import {createInterface} from 'node:readline';
import type {Duplex} from 'node:stream';
import type {StackSample} from '#core/protocol';
import {within} from '#core/system';

/** A worker that is blocked in native code never answers. */
const WAIT_MS = 2500;

/** Asks a worker's monitor thread for the main thread's stack. Empty if there is no answer. */
export async function requestStack(monitor: Duplex): Promise<Partial<StackSample>> {
  const lines = createInterface({input: monitor}).on('error', () => undefined);
  monitor.write('\n');
  const answer = await within(WAIT_MS, new Promise<string>(resolve => lines.once('line', resolve)));
  lines.close();
  // A late answer must not be taken for the next one.
  monitor.resume();
  try {
    return JSON.parse(answer ?? '{}') as Partial<StackSample>;
  } catch {
    return {};
  }
}
