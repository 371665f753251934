// What can be known of a run while Jest is still reading its config.
import {isJestCli} from '#core/internals';

export const commandLineHas = (pattern: RegExp): boolean => pattern.test(process.argv.join(' '));

export const willRunTests = (): boolean =>
  isJestCli() &&
  !commandLineHas(
    /(?:^| )(?:-h|--(?:help|version|init|show-?config|list-?tests|clear-?cache))(?:=true)?(?!\S)/i,
  );

export const willWatch = (): boolean => commandLineHas(/(?:^| )--watch(?:-?all)?(?:=true)?(?! false|\S)/i);
