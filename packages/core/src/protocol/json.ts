import {fromGraph} from './from-graph';
import {toGraph} from './graph';

/** The default limit. It is for a whole message or config, of which only an odd part should be cut. */
const GENEROUS = 64 * 2 ** 20;

/** JSON.stringify that also takes BigInts, cycles and objects whose getters or toJSON throw. */
export function stringify(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(jsonSafe(value));
  }
}

/** The value itself if JSON can carry it in about `limit` bytes, otherwise the closest value that it can. */
export function jsonSafe<T>(value: T, limit: number = GENEROUS): T {
  const graph = toGraph(value, {limit, asJson: true});
  return graph.lossy ? (fromGraph(graph) as T) : value;
}
