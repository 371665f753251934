// What one of Node's active handles is, in the terms that its user knows.
import {ChildProcess} from 'node:child_process';
import {type AddressInfo, Server, Socket} from 'node:net';
import type {Handle} from '#core/findings';
import {attempt, shellCommand} from '#core/system';
import {addressOf} from '../internals/node/sockets';

/** `watched` is the path, for a watcher. */
export function kindOf(handle: object, watched: string | undefined): Pick<Handle, 'type' | 'detail'> {
  if (watched !== undefined) return {type: 'watcher', detail: `on ${watched || '.'}`};
  if (handle instanceof ChildProcess)
    return {
      type: 'child',
      detail: `(${shellCommand(handle.spawnargs.with(0, handle.spawnargs[0]?.replace(/.*[\\/]/, '') ?? ''))})`,
    };
  if (handle instanceof Server)
    return {
      type: 'server',
      detail: at('on', addressOf(handle, 'getsockname') ?? (handle as {_pipeName?: string})._pipeName),
    };
  if (handle instanceof Socket)
    return {
      type: 'socket',
      detail: handle.connecting ? 'that is still connecting' : at('to', addressOf(handle, 'getpeername')),
    };
  const name = handle.constructor?.name || 'unnamed';
  // dgram's, which is not loaded just for this.
  if (name === 'Socket')
    return {
      type: 'socket',
      detail: at(
        'for UDP on',
        attempt(() => (handle as Server).address() ?? undefined),
      ),
    };
  return {type: 'other', detail: `(${name})`};
}

/** The handles that are only part of this one. */
export const partsOf = (handle: object): unknown[] =>
  handle instanceof ChildProcess ? [...handle.stdio, handle.channel] : [];

function at(
  word: string,
  where: Pick<AddressInfo, 'address' | 'port'> | string | undefined,
): string | undefined {
  if (typeof where !== 'object') return where && `${word} ${where}`;
  const {address, port} = where;
  if (address === '::' || address === '0.0.0.0') return `${word} port ${port}`;
  return `${word} ${address.includes(':') ? `[${address}]` : address}:${port}`;
}
