// What one of Node's active handles is, in the terms that its user knows.
import {ChildProcess} from 'node:child_process';
import {type AddressInfo, Server, Socket} from 'node:net';
import {basename} from 'node:path';
import type {Handle} from '#core/formats';
import {attempt, shellCommand} from '#core/system';

/** `watched` is the path, for a watcher. */
export function kindOf(handle: object, watched: string | undefined): Pick<Handle, 'type' | 'detail'> {
  if (watched !== undefined) return {type: 'watcher', detail: `on ${watched || '.'}`};
  if (handle instanceof ChildProcess)
    return {
      type: 'child',
      detail: `(${shellCommand(handle.spawnargs.with(0, basename(handle.spawnargs[0] ?? '')))})`,
    };
  if (handle instanceof Server) return {type: 'server', detail: addressOf('on', handle.address())};
  if (handle instanceof Socket) {
    const {remoteAddress: address, remotePort: port, connecting} = handle;
    return {
      type: 'socket',
      detail: connecting
        ? 'that is still connecting'
        : addressOf('to', address && port ? {address, port} : null),
    };
  }
  const name = handle.constructor?.name || 'unnamed';
  // dgram's, which is not loaded just for this.
  if (name === 'Socket')
    return {
      type: 'socket',
      detail: addressOf('for UDP on', attempt(() => (handle as Server).address()) ?? null),
    };
  return {type: 'other', detail: `(${name})`};
}

/** The handles that are only part of this one. */
export const partsOf = (handle: object): unknown[] =>
  handle instanceof ChildProcess ? [...handle.stdio, handle.channel] : [];

function addressOf(
  word: string,
  at: Pick<AddressInfo, 'address' | 'port'> | string | null,
): string | undefined {
  if (at === null) return undefined;
  if (typeof at === 'string') return `${word} ${at}`;
  if (at.address === '::' || at.address === '0.0.0.0') return `${word} port ${at.port}`;
  return `${word} ${at.address.includes(':') ? `[${at.address}]` : at.address}:${at.port}`;
}
