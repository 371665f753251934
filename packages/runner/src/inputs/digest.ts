import {createHash, type Hash} from 'node:crypto';
import {closeSync, openSync, readSync} from 'node:fs';

const short = (hash: Hash): string => hash.digest('base64url').slice(0, 22);
const buffer = Buffer.allocUnsafeSlow(2 ** 18);

export const digestOf = (text: string): string => short(createHash('sha256').update(text));

export function digestOfFile(path: string): string {
  const [hash, fd] = [createHash('sha256'), openSync(path, 'r')];
  try {
    for (let length; (length = readSync(fd, buffer)) > 0;) hash.update(buffer.subarray(0, length));
    return short(hash);
  } finally {
    closeSync(fd);
  }
}
