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
