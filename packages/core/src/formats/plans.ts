import {readFileSync} from 'node:fs';
import {z} from 'zod';
import type {Plan} from '../protocol/plan';
import {UserError} from '../text/errors';
import {parseStored} from './parse';
import {planSchema} from './schemas';

const plansSchema = z.object({version: z.literal(1), plans: z.record(z.string(), planSchema.nullable())});

/** What is left of each file that an earlier Jest process began; null for one that must not be loaded again. */
export function readPlans(path: string): Record<string, Plan | null> {
  const parsed = parseStored(readFileSync(path, 'utf8'), plansSchema);
  if (parsed.problem !== undefined) throw new UserError(`cannot continue from ${path}: ${parsed.problem}.`);
  return parsed.value.plans;
}
