import {writeSync} from 'node:fs';
import {plain} from './plain';

const given = new Set<string>();

export function notice(message: string): void {
  process.stderr.write(`jest-abort: ${plain(message)}\n`);
}

export function noticeOnce(message: string, topic: string = message): void {
  if (given.has(topic)) return;
  given.add(topic);
  notice(message);
}

/** Straight to the descriptor: Jest's reporter holds back what goes through process.stderr. */
export function printNow(message: string): void {
  try {
    writeSync(2, `\njest-abort: ${plain(message).trimEnd()}\n`);
  } catch {
    // Whoever was reading is gone too.
  }
}
