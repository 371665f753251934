import {availableParallelism} from 'node:os';
import type {Config} from '@jest/types';
import type {Settings} from '../findings/other-settings';

/** The first use of Intl takes some milliseconds. */
export function settingsHere({maxWorkers, seed}: Pick<Config.GlobalConfig, 'maxWorkers' | 'seed'>): Settings {
  const {timeZone, locale} = Intl.DateTimeFormat().resolvedOptions();
  return {
    // Intl has no name for a rule such as UTC+3.
    timeZone: timeZone ?? process.env.TZ ?? '',
    locale,
    node: process.versions.node,
    platform: `${process.platform} ${process.arch}`,
    cores: availableParallelism(),
    workers: maxWorkers,
    seed,
    ci: Boolean(process.env.CI),
  };
}
