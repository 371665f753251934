// Records each addon load, each synchronous command and each signal that the process sends itself.
// All are slow anyway, so the overhead does not show. Stacks stay raw: formatting one would go through a test's mocks.
import {OWN_SIGNAL} from '#core/causes';
import type {Addon, Call, JournalRecord} from '#core/formats';
import {JEST_PATHS} from '#core/internals';
import {rawStack, sitesAbove} from '#core/stacks';
import {attempt, disk, shellCommand} from '#core/system';
import {aroundAddonLoads} from '../internals/node/addon-loads';
import {aroundCommands} from '../internals/node/blocking-calls';
import {aroundOwnSignals} from '../internals/node/own-signals';

export class ExternalCalls {
  readonly addons: Addon[] = [];
  /** Called with each addon's exports before any JavaScript has changed them. */
  onLoaded: ((addon: Addon, exports: unknown) => void) | undefined;

  constructor(
    private readonly record: (record: JournalRecord) => void,
    private readonly sourceMapOf: (path: string) => string | undefined,
  ) {
    aroundCommands((args, run) =>
      this.#during({kind: 'command', name: shellCommand(args).slice(0, 2000)}, run),
    );
    aroundOwnSignals(send => this.#during({kind: 'native', name: OWN_SIGNAL}, send));
    aroundAddonLoads((path, load) => {
      if (JEST_PATHS.resolverAddon.test(path)) return void load();
      const addon = {path, ...packageOf(path)};
      const exports = this.#during({kind: 'load', name: path.replace(/.*[\\/]/, ''), addon}, load);
      if (this.addons.some(other => other.path === path)) return;
      this.addons.push(addon);
      record({type: 'addon', addon});
      this.onLoaded?.(addon, exports);
    });
  }

  #during<Result>(call: Omit<Call, 'stack'>, run: () => Result): Result {
    const sites = sitesAbove(sitesAbove);
    const maps = [...new Set(sites.map(site => site.getFileName() ?? ''))].flatMap(path => {
      const map = this.sourceMapOf(path);
      return map ? [[path, map] as const] : [];
    });
    this.record({
      type: 'call',
      call: {...call, stack: rawStack(sites)},
      sourceMaps: Object.fromEntries(maps),
    });
    try {
      return run();
    } finally {
      this.record({type: 'call', call: null});
    }
  }
}

function packageOf(path: string): Omit<Addon, 'path'> {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  const folders = path.split(/[\\/]/).slice(0, -1);
  for (; folders.length > 1 && folders.at(-1) !== 'node_modules'; folders.pop()) {
    const manifest = attempt(
      () => JSON.parse(disk.read(`${folders.join('/')}/package.json`)) as Record<string, {node?: unknown}>,
    );
    if (manifest?.name)
      return {
        name: text(manifest.name),
        version: text(manifest.version),
        engines: text(manifest.engines?.node),
      };
  }
  return {};
}
