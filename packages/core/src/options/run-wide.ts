// The options of which a run has one value, however many projects it has.
import {attempt} from '../system/attempt';
import {givenOptions, type OptionSources} from './resolve';
import {OPTION_NAMES, type Options, OPTIONS} from './table';

export interface RunWide {
  options: Partial<Options>;
  /** One warning for each option that two projects set differently. */
  conflicts: string[];
}

/** Takes the value that any project sets. Of several, the first in text order, which no order of projects changes. */
export function runWideOptions(projects: readonly OptionSources[]): RunWide {
  // A project with invalid options reports that itself, if it runs.
  const given = projects.map(sources => attempt(() => givenOptions(sources)) ?? {});
  const found: RunWide = {options: {}, conflicts: []};
  for (const name of OPTION_NAMES.filter(name => OPTIONS[name].isRunWide)) {
    const values = [
      ...new Set(given.flatMap(options => (options[name] as string | number | undefined) ?? [])),
    ].sort();
    if (values.length > 0) Object.assign(found.options, {[name]: values[0]});
    if (values.length > 1)
      found.conflicts.push(
        `warning: the option ${name} holds for a whole run, but projects set it to ${values.join(' and ')}. Using ${values[0]}.`,
      );
  }
  return found;
}
