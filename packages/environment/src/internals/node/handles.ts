// Relies on process._getActiveHandles and on the `_handle` of Node's streams, and does without each if it is gone.

// The only list of the handles themselves; the documented one has just their kinds.
export const activeHandles =
  (process as {_getActiveHandles?: () => object[]})._getActiveHandles?.bind(process) ?? ((): object[] => []);

/** Node also lists a handle that is closing, and standard input once it has been touched. */
export function holdsProcess(handle: object): boolean {
  // Own values only: on a UDP socket `_handle` is a getter that prints a warning.
  const {fd, _handle} = Object.getOwnPropertyDescriptors(
    handle as {fd?: number; _handle?: {reading?: boolean} | null},
  );
  if (_handle?.value === null) return false;
  return fd?.value !== 0 || Boolean(_handle?.value?.reading);
}

/** The handle's count is the same for a blocking stream, and much quicker to get. */
export const bytesSent = (stream: NodeJS.WriteStream & {_handle?: {bytesWritten?: number}}): number =>
  stream._handle?.bytesWritten ?? (stream.bytesWritten || 0);

/** Otherwise the last output before a death may still be queued in memory. */
export function makeOutputBlocking(): void {
  for (const stream of [process.stdout, process.stderr])
    (stream as {_handle?: {setBlocking?(on: boolean): void}})._handle?.setBlocking?.(true);
}

export function bySymbol(owner: object, description: string): object | undefined {
  const key = Object.getOwnPropertySymbols(owner).find(symbol => symbol.description === description);
  return (key && (Reflect.get(owner, key) as object | null)) ?? undefined;
}

/** A thread is not among the active handles, though its ports can be. */
export function threadHandles(thread: object): {holdsProcess: boolean; ports: unknown[]} {
  const handle = bySymbol(thread, 'kHandle') as {hasRef?(): boolean} | undefined;
  return {
    holdsProcess: handle?.hasRef?.() ?? false,
    ports: [bySymbol(thread, 'kPort'), bySymbol(thread, 'kPublicPort')],
  };
}
