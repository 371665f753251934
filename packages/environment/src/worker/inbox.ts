import {readSync} from 'node:fs';
import {Socket, type SocketConstructorOpts} from 'node:net';
import {StringDecoder} from 'node:string_decoder';
import {FD, lineSplitter, type RunnerMessage, type SharedState} from '#core/protocol';

// Captured at load time, before a test can mock them.
const {parse} = JSON;
const read = readSync;

/** Reads the runner's messages. Returns the function that lets the process exit while it still listens. */
export function onRunnerMessage(handle: (message: RunnerMessage) => void): () => void {
  const decoder = new StringDecoder();
  const take = lineSplitter(line => handle(parse(line) as RunnerMessage));
  const buffer = Buffer.allocUnsafe(256 * 1024);
  // `onread` bypasses the stream methods, which a test may have mocked.
  const onread = {buffer, callback: (bytes: number) => take(decoder.write(buffer.subarray(0, bytes)))};
  const pipe = new Socket({
    fd: FD.toWorker,
    readable: true,
    writable: false,
    onread,
  } as SocketConstructorOpts);
  pipe.on('error', () => undefined);
  return () => void pipe.unref();
}

/**
 * Blocks while Jest's reporters handle the last file's result and this file's start. The last file's leftover
 * work must not run meanwhile: that result can no longer be changed. Null if the run has ended.
 */
export function waitForReporters(): SharedState | null {
  const chunks: Buffer[] = [];
  while (chunks.at(-1)?.includes('\n') !== true) {
    const buffer = Buffer.allocUnsafe(64 * 1024);
    const bytes = read(FD.fromWorker, buffer);
    if (bytes === 0) return null;
    chunks.push(buffer.subarray(0, bytes));
  }
  return parse(Buffer.concat(chunks).toString().split('\n', 1)[0] ?? '') as SharedState | null;
}
