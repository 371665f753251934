// Relies on the runtime's private method that resolves a require(), and on the resolver caching for ever.
// Jest remembers where a module is, but asking it costs two new keys and a walk through the mapper for every require().
import {isBuiltin} from 'node:module';
import type {Config} from '@jest/types';
import {callWithFullStack} from './full-stack';

type Resolve = (from: string, name: string | undefined) => string;
/** By requiring file, then by name. Null where Jest has to be asked each time. */
type Answers = Map<string, Map<string, string | null>>;

interface Resolving {
  resolveCjs?: Resolve;
  _resolveCjsModule?: Resolve;
  resolver?: object;
  _resolver?: object;
  cjsConditions?: unknown;
}

const byResolver = new WeakMap<object, Map<string, Answers>>();

export function resolveThroughCache(runtime: object, {moduleNameMapper}: Config.ProjectConfig): void {
  const owner: Resolving = (runtime as {_resolution?: object})._resolution ?? runtime;
  const method = owner.resolveCjs ? 'resolveCjs' : '_resolveCjsModule';
  const resolve = owner[method];
  const resolver = owner.resolver ?? owner._resolver;
  if (typeof resolve !== 'function' || !resolver || !Array.isArray(owner.cjsConditions)) return;
  const answers = answersOf(resolver, JSON.stringify(owner.cjsConditions));
  // Jest looks for a mapped module afresh in each file.
  const mapped = moduleNameMapper.map(([pattern]) => new RegExp(pattern));

  owner[method] = (from, name) => {
    const known = name && answers.get(from)?.get(name);
    if (known) return known;
    const path = callWithFullStack(resolve, owner, [from, name]);
    if (!name || known === null) return path;
    const lasts = !isBuiltin(name) && !mapped.some(pattern => pattern.test(name));
    answers.set(from, (answers.get(from) ?? new Map<string, string | null>()).set(name, lasts ? path : null));
    return path;
  };
}

function answersOf(resolver: object, conditions: string): Answers {
  const byConditions = byResolver.get(resolver) ?? new Map<string, Answers>();
  const answers: Answers = byConditions.get(conditions) ?? new Map<string, never>();
  byResolver.set(resolver, byConditions.set(conditions, answers));
  return answers;
}
