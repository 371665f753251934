import {readFileSync} from 'node:fs';
import {parseStored, schemas} from '../formats/parse';
import type {Plan} from '../protocol/plan';
import {UserError} from '../text/errors';

/** What is left of each file that an earlier Jest process began; null for one that must not be loaded again. */
export function readPlans(path: string): Record<string, Plan | null> {
  const parsed = parseStored(readFileSync(path, 'utf8'), schemas().plansSchema);
  if (parsed.problem !== undefined) throw new UserError(`cannot continue from ${path}: ${parsed.problem}.`);
  return parsed.value.plans;
}
