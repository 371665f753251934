// What a worker is told so that it can stand in for Jest's own process, and what cannot be told.
import type {Config} from '@jest/types';
import {
  changesBetween,
  type Configs,
  type Graph,
  hasClass,
  type Likeness,
  liveParts,
  type OwnNames,
  type SharedState,
  toGraph,
} from '#core/protocol';
import {startingVariables} from '#core/system';
import {reportsToDatadog} from '../internals/datadog';

/** What libraries keep for themselves in whichever process loads them. A worker makes its own. */
const BOOKKEEPING = new Set([
  '__signal_exit_emitter__',
  '__core-js_shared__',
  '__coverage__',
  'regeneratorRuntime',
  '__zod_globalConfig',
  '__zod_globalRegistry',
]);

export function likeness(): Likeness {
  const {argv, argv0, title, stdout, stderr} = process;
  return {
    argv,
    title: title === argv0 ? undefined : title,
    variables: changesBetween(startingVariables(), process.env),
    terminals: [stdout, stderr].map(({isTTY, columns, rows}) => (isTTY ? {columns, rows} : null)),
  };
}

/** Why a project's tests have to run in Jest's own process, as under stock Jest they would, if they have to. */
export function whatCannotCross(config: Config.ProjectConfig): string | undefined {
  if (process.env.STRYKER_MUTATOR_WORKER) return 'Stryker shares memory with the tests';
  if (reportsToDatadog()) return "Datadog's test reporting expects an in-band run's tests in Jest's process";
  const [live] = liveParts(toGraph(config, {isLive: hasClass}));
  if (!live) return undefined;
  const what =
    live.type === 'function' || live.type === 'symbol' ? `a ${live.type}` : 'an instance of a class';
  return `${live.path} in the Jest config is ${what}, which cannot be sent to a worker`;
}

/** The global config may have live parts, such as a reporter's options, that no test ever uses. */
export function configGraph({config, globalConfig}: Configs): Graph {
  const isLive = (value: object): boolean => value !== globalConfig.testPathPatterns && hasClass(value);
  return toGraph({config, globalConfig: {...globalConfig}}, {isLive});
}

export const hasGlobalSetup = ({config, globalConfig}: Configs): boolean =>
  Boolean(config.globalSetup ?? globalConfig.globalSetup);

/**
 * What was added to Jest's process. Only what cannot change is copied: a list that a server from
 * globalSetup appends to is as live as the server. Without a globalSetup, what is live is some tool's own.
 */
export function additionsTo(own: OwnNames, configs: Configs): SharedState['additions'] {
  const isLive = (value: object): boolean => hasClass(value) || !Object.isFrozen(value);
  return (['globalThis', 'process'] as const).flatMap(owner => {
    const holder = owner === 'process' ? process : globalThis;
    const known = new Set(own[owner]);
    return Object.getOwnPropertyNames(holder).flatMap(name => {
      if (known.has(name) || BOOKKEEPING.has(name)) return [];
      const descriptor = Object.getOwnPropertyDescriptor(holder, name) ?? {};
      // A getter is not called: what it gives may differ each time.
      const given: unknown = 'value' in descriptor ? descriptor.value : {};
      const value = toGraph(given, {path: `${owner}.${name}`, isLive});
      return liveParts(value).length === 0 || hasGlobalSetup(configs) ? {owner, name, value} : [];
    });
  });
}
