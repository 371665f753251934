import type {Circus} from '@jest/types';
import {linger} from './linger';
import {Recorder} from './recorder';

/** A recorder that also makes circus wait where the job calls for it. */
export class WaitingRecorder extends Recorder {
  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- circus awaits what a handler returns
  override handle(event: Circus.Event, state: Circus.State): void | Promise<void> {
    super.handle(event, state);
    const {lingerMs} = this.job;
    if (lingerMs && event.name === 'run_describe_finish' && !event.describeBlock.parent)
      return linger(lingerMs, () => this.marker.touch());
  }
}
