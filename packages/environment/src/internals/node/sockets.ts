// Relies on the binding behind `net`, and on the `_handle` of a socket or server. No test can mock either.
import type {AddressInfo} from 'node:net';
import {MessagePort} from 'node:worker_threads';
import {aroundCalls, onCall} from './calls';
import {bySymbol} from './handles';
import {nodeBinding} from './unmockable-fs';

interface Native {
  getpeername?(into: object): number;
  getsockname?(into: object): number;
}

type Address = Pick<AddressInfo, 'address' | 'port'>;

export const TCP_WRITES = [
  'writev',
  'writeBuffer',
  'writeUtf8String',
  'writeLatin1String',
  'writeAsciiString',
];

/** Calls back with the socket or server, before each call of these methods on its TCP handle. */
export function onTcpCall(
  names: readonly string[],
  callback: (owner: object, args: unknown[], handle: object) => void,
): void {
  for (const name of names)
    onCall(nodeBinding<{TCP: {prototype: object}}>('tcp_wrap')?.TCP?.prototype, name, (args, handle) => {
      const owner = ownerOf(handle);
      if (owner !== handle) callback(owner, args, handle);
    });
}

/** Calls back after a server has tried to listen. `port` is the one that it asked for, and `actual` is absent if it failed. */
export function onListen(callback: (server: object, port: number, actual: number | undefined) => void): void {
  const asked = new WeakMap<object, number>();
  const prototype = nodeBinding<{TCP: {prototype: object}}>('tcp_wrap')?.TCP?.prototype;
  for (const name of ['bind', 'bind6'])
    onCall(prototype, name, ([, port], handle) => asked.set(handle, Number(port)));
  // The error of a port in use comes only now.
  aroundCalls(prototype, 'listen', (_, call, handle) => {
    const error = call();
    const server = ownerOf(handle);
    callback(server, asked.get(handle) ?? 0, error ? undefined : addressOf(server, 'getsockname')?.port);
    return error;
  });
}

/** For a Unix socket or a named pipe. */
export function onPipeCall(name: 'bind' | 'connect', callback: (path: string) => void): void {
  onCall(nodeBinding<{Pipe: {prototype: object}}>('pipe_wrap')?.Pipe?.prototype, name, args =>
    callback(String(args[name === 'bind' ? 0 : 1])),
  );
}

/** Calls back with the name or address in each question to a name server. */
export function onLookup(callback: (name: string) => void): void {
  const binding = nodeBinding<{ChannelWrap: {prototype: object}}>('cares_wrap');
  const channel = binding?.ChannelWrap?.prototype ?? {};
  const queries = Object.getOwnPropertyNames(channel).filter(name => /^(?:query|getHost)/.test(name));
  for (const name of ['getaddrinfo', 'getnameinfo']) onCall(binding, name, args => callback(String(args[1])));
  for (const name of queries) onCall(channel, name, args => callback(String(args[1])));
}

/** A port keeps its process alive from the moment that it gets a listener, which calls this. */
export const onPortRef = (callback: (port: object) => void): void =>
  onCall(MessagePort.prototype, 'ref', (_, port) => callback(port));

/** What users know a native handle by. */
export const ownerOf = (handle: object): object => bySymbol(handle, 'owner_symbol') ?? handle;

const nativeOf = (owner: object): Native | undefined =>
  (owner as {_handle?: Native | null})._handle ?? undefined;

export function addressOf(owner: object, end: 'getpeername' | 'getsockname'): Address | undefined {
  const found: Partial<Address> = {};
  nativeOf(owner)?.[end]?.(found);
  return found.port === undefined ? undefined : (found as Address);
}
