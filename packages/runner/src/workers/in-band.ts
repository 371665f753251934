// What an in-band worker is sent, so that it can imitate Jest's main process.
import {jestCore} from '#core/internals';
import {
  type Boot,
  changesBetween,
  type Configs,
  type Graph,
  hasClass,
  liveParts,
  type MainProcessInfo,
  type OwnNames,
  type SharedState,
  toGraph,
  type WorkerMode,
} from '#core/protocol';
import {startingVariables} from '#core/system';

/** What libraries keep for themselves in whichever process loads them. A worker makes its own. */
const BOOKKEEPING = new Set([
  '__signal_exit_emitter__',
  '__core-js_shared__',
  '__coverage__',
  'regeneratorRuntime',
  '__zod_globalConfig',
  '__zod_globalRegistry',
]);

export const bootFor = (mode: WorkerMode): Boot =>
  mode === 'in-band-worker'
    ? {jestCore: jestCore(), mode, mainProcess: describeMainProcess()}
    : {jestCore: jestCore(), mode};

export function describeMainProcess(): MainProcessInfo {
  const {argv, argv0, title, stdout, stderr} = process;
  return {
    argv,
    title: title === argv0 ? undefined : title,
    variables: changesBetween(startingVariables(), process.env),
    terminals: [stdout, stderr].map(({isTTY, columns, rows}) => (isTTY ? {columns, rows} : null)),
  };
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
