// Relies on the binding behind `net`, and on the `_handle` of a socket or server. No test can mock either.
import type {AddressInfo} from 'node:net';
import {MessagePort} from 'node:worker_threads';
import {intercept} from '#core/system';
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
export function onTcpCall(names: readonly string[], callback: (owner: object) => void): void {
  const prototype =
    nodeBinding<{TCP: {prototype: Record<string, unknown>}}>('tcp_wrap')?.TCP?.prototype ?? {};
  for (const name of names) {
    const method = prototype[name];
    if (typeof method !== 'function') continue;
    const value = function (this: object, ...args: unknown[]): unknown {
      const owner = ownerOf(this);
      if (owner !== this) callback(owner);
      return Reflect.apply(method, this, args);
    };
    Object.defineProperty(prototype, name, {value, configurable: true, writable: true});
  }
}

/** A port keeps its process alive from the moment that it gets a listener, which calls this. */
export function onPortRef(callback: (port: object) => void): void {
  const {prototype} = MessagePort;
  const value = intercept(
    Reflect.get(prototype, 'ref'),

    (ref: () => void, port, args: []) => (callback(port as object), ref.apply(port, args)),
  );
  Object.defineProperty(prototype, 'ref', {value});
}

/** What users know a native handle by. */
export const ownerOf = (handle: object): object => bySymbol(handle, 'owner_symbol') ?? handle;

const nativeOf = (owner: object): Native | undefined =>
  (owner as {_handle?: Native | null})._handle ?? undefined;

export function addressOf(owner: object, end: 'getpeername' | 'getsockname'): Address | undefined {
  const found: Partial<Address> = {};
  nativeOf(owner)?.[end]?.(found);
  return found.port === undefined ? undefined : (found as Address);
}
