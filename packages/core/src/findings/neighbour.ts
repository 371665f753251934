// A failed file used an address that another file was using too.
import {oneLine} from '../text/plain';
import {fieldsOf, isSameTitle, kindOf, nameOfTest} from './kind';

const fields = fieldsOf(z => ({
  /** Empty for a failure of the file. */
  titlePath: z.array(z.string()),
  /** The other file. */
  other: z.string(),
  address: z.string(),
  /** Both had a `socket` to it, or the other had a `server` where this one could not listen. */
  had: z.enum(['socket', 'server']),
  /** That server had outlived its file. */
  isLeftOpen: z.boolean().optional(),
  /** The run has told of this address already. It is then mentioned only if the file passes alone. */
  isRepeat: z.boolean().optional(),
}));

export const describeSharing = (other: string, address: string): string =>
  `${other} ran at the same time, and also had a socket to ${address}. If they share data, give both a lock: @abort-lock db`;

export const neighbour = kindOf(fields, {
  title: 'shared address',
  levels: ['warn', 'off'],
  subject: ({titlePath}) => `${nameOfTest(titlePath)} failed`,
  describe: ({other, address, had, isLeftOpen}) =>
    oneLine(
      had === 'socket'
        ? describeSharing(other, address)
        : isLeftOpen
          ? `${other} had ended, and left its server listening on ${address}. Close it in an afterAll hook.`
          : `${other} ran at the same time, and was listening on ${address}. Listen on port 0, or give both a lock: @abort-lock port`,
    ),
  shown: {
    explains: (note, titlePath) => !note.isRepeat && isSameTitle(note.titlePath, titlePath),
    keyOf: ({titlePath}) => titlePath,
  },
});
