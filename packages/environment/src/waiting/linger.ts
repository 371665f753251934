import {setTimeout as delay} from 'node:timers/promises';

const {getActiveResourcesInfo} = process as {getActiveResourcesInfo: () => string[]};
/** An unref'd timer is not listed among the active resources, so always wait this long. */
const LEAST_MS = 500;
const POLL_MS = 25;

/** Keeps a file's environment alive while work that its tests left behind may still kill the process. */
export async function linger(limitMs: number, onProgress: () => void): Promise<void> {
  const busy = (): boolean =>
    getActiveResourcesInfo().some(kind => kind !== 'PipeWrap' && kind !== 'TTYWrap');
  for (let waited = 0; waited < limitMs && (waited < LEAST_MS || busy()); waited += POLL_MS) {
    await delay(POLL_MS);
    onProgress();
  }
}
