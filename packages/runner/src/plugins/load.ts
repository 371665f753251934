import {relativePath, suggestion, UserError} from '#core/text';
import type {Project} from '../config/project';
import {describeThrown} from '../config/user-errors';
import {findModule, loadModule} from '../config/user-modules';
import type {Hook, LoadedPlugin} from './plugins';

const HOOKS: Hook[] = [
  'workerCount',
  'runStart',
  'configureWorker',
  'workerReady',
  'workerDown',
  'collected',
  'next',
  'crash',
];

export async function loadPlugins(projects: readonly Project[], rootDir: string): Promise<LoadedPlugin[]> {
  const plugins = new Map<string, LoadedPlugin>();
  for (const {options, config} of projects) {
    const path = options.plugin && findModule('plugin', options.plugin, config, rootDir);
    if (!path || plugins.has(path)) continue;
    const name = relativePath(rootDir, path);
    let hooks: object = {};
    await loadModule(path, config, exported => void (hooks = Object(exported) as object)).catch(
      (error: unknown) => {
        throw new UserError(`the plugin ${name} could not be loaded:\n${describeThrown(error)}`);
      },
    );
    checkHooks(hooks, name);
    plugins.set(path, {name, hooks});
  }
  return [...plugins.values()];
}

function checkHooks(hooks: object, name: string): void {
  for (const [key, value] of Object.entries(hooks)) {
    const isHook = HOOKS.includes(key as Hook);
    if (isHook && value !== undefined && typeof value !== 'function')
      throw new UserError(`the ${key} hook of ${name} must be a function.`);
    if (!isHook && typeof value === 'function')
      throw new UserError(
        `the plugin ${name} exports "${key}", which is no hook.${suggestion(key, HOOKS) || ` They are: ${HOOKS.join(', ')}.`}`,
      );
  }
  if (!HOOKS.some(hook => hook in hooks))
    throw new UserError(`the plugin ${name} exports no hook. They are: ${HOOKS.join(', ')}.`);
}
