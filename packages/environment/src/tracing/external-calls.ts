// Records each addon load and each synchronous command. Both are slow anyway, so the overhead does not show.
import {readFileSync} from 'node:fs';
import {basename, dirname, join} from 'node:path';
import type {Addon, Call, JournalRecord} from '#core/formats';
import {JEST_PATHS} from '#core/internals';
import {shellCommand} from '#core/system';
import {aroundAddonLoads} from '../internals/node/addon-loads';
import {aroundCommands} from '../internals/node/blocking-calls';
import {stackAbove} from '#core/stacks';

export class ExternalCalls {
  readonly addons: Addon[] = [];
  /** Called with each addon's exports before any JavaScript has changed them. */
  onLoaded: ((addon: Addon, exports: unknown) => void) | undefined;

  constructor(private readonly record: (record: JournalRecord) => void) {
    aroundCommands((args, run) =>
      this.#during({kind: 'command', name: shellCommand(args).slice(0, 2000)}, run),
    );
    aroundAddonLoads((path, load) => {
      if (JEST_PATHS.resolverAddon.test(path)) return void load();
      const addon = {path, ...packageOf(path)};
      const exports = this.#during({kind: 'load', name: basename(path), addon}, load);
      if (this.addons.some(other => other.path === path)) return;
      this.addons.push(addon);
      record({type: 'addon', addon});
      this.onLoaded?.(addon, exports);
    });
  }

  #during<Result>(call: Omit<Call, 'stack'>, run: () => Result): Result {
    this.record({type: 'call', call: {...call, stack: stackAbove(stackAbove)}});
    try {
      return run();
    } finally {
      this.record({type: 'call', call: null});
    }
  }
}

// Captured at load time, before a test can mock it.
const read = readFileSync;

function packageOf(path: string): Omit<Addon, 'path'> {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  for (
    let dir = dirname(path);
    dir !== dirname(dir) && basename(dir) !== 'node_modules';
    dir = dirname(dir)
  ) {
    try {
      const {name, version, engines} = JSON.parse(read(join(dir, 'package.json'), 'utf8')) as Record<
        string,
        {node?: unknown}
      >;
      if (name) return {name: text(name), version: text(version), engines: text(engines?.node)};
    } catch {
      // Try the folder above.
    }
  }
  return {};
}
