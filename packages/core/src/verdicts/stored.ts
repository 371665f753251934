// What a journal or a run log keeps of the values that a test threw.
import {types} from 'node:util';
import type {Verdict} from '../formats/schemas';
import {fromGraph} from '../protocol/from-graph';
import {type Graph, THROWN_BYTES, toGraph} from '../protocol/graph';
import {jsonSafe} from '../protocol/json';
import {crashDetailOf} from './kinds';

/** With each of its `failureDetails` as JSON of at most about `limit` bytes. A crash's own is never cut. */
export function withPlainDetails<Test extends {failureDetails?: unknown[]}>(test: Test, limit: number): Test {
  const details = test.failureDetails;
  if (!details?.length) return test;
  const crash = crashDetailOf(test);
  const share = limit / details.length;
  return {
    ...test,
    failureDetails: details.map(detail => (detail === crash ? detail : jsonSafe(detail, share))),
  };
}

/** Jest prints `cause` and `errors` only for a real Error, so for those `thrown` keeps an exact copy too. */
export function forJournal(verdict: Verdict): Verdict {
  const isNested = (error: unknown): boolean =>
    types.isNativeError(error) && ('cause' in error || 'errors' in error);
  const plain = withPlainDetails(verdict, THROWN_BYTES.stored);
  return verdict.failureDetails?.some(isNested)
    ? {...plain, thrown: toGraph(verdict.failureDetails, {limit: THROWN_BYTES.stored})}
    : plain;
}

/** The errors that `forJournal` kept. */
export function thrownOf({thrown}: Verdict): unknown[] {
  const graph = thrown as Partial<Graph> | undefined;
  return graph?.nodes ? (fromGraph(graph as Graph) as unknown[]) : [];
}
