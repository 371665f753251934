import {readdirSync} from 'node:fs';
import {join} from 'node:path';
import {readText} from '#core/formats';
import {attempt} from '#core/system';

const DEEPEST = 4;
const CONFIG_FILE = /^jest\.config\.(?:[cm]?[jt]s|json)$/;

/** The folders under `dir` in which `jest` finds a config of their own. */
export function foldersWithConfig(dir: string, depth = DEEPEST): string[] {
  const folders = (attempt(() => readdirSync(dir, {withFileTypes: true})) ?? [])
    .filter(entry => entry.isDirectory() && !/^(?:\.|node_modules$|__fixtures__$|fixtures$)/.test(entry.name))
    .map(({name}) => join(dir, name));
  return folders.flatMap(folder => [
    ...(hasConfig(folder) ? [folder] : []),
    ...(depth > 1 ? foldersWithConfig(folder, depth - 1) : []),
  ]);
}

/** A package with no Jest config gets Jest's defaults, and not the root's. */
function hasConfig(folder: string): boolean {
  if (attempt(() => readdirSync(folder))?.some(name => CONFIG_FILE.test(name))) return true;
  const manifest = attempt(
    () => JSON.parse(readText(join(folder, 'package.json')).text) as {jest?: unknown; scripts?: object},
  );
  return (
    Boolean(manifest?.jest) ||
    Object.values(manifest?.scripts ?? {}).some(script =>
      /^jest(?!\S)(?!.* (?:-c|--config))/.test(String(script)),
    )
  );
}
