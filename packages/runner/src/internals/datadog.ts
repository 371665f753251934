// Relies on the name of one of dd-trace's diagnostics channels, and on how it amends jest-worker's calls.
import {hasSubscribers} from 'node:diagnostics_channel';
import type {Config} from '@jest/types';
import type {WorkerCalls} from './fork';

/** The channel has no subscriber while dd-trace is merely loaded, or its test reporting is switched off. */
export const reportsToDatadog = (): boolean => hasSubscribers('ci:jest:session:finish');

/**
 * dd-trace tells a worker which of a file's tests are known, disabled or quarantined by adding environment options
 * to stock Jest's call for that file. Our jobs go another way, so this is a call of that shape for it to amend.
 */
export function passDatadogOptions(
  calls: WorkerCalls,
  path: string,
  {rootDir}: Config.GlobalConfig,
): Promise<void> {
  return calls.addOptions({path, globalConfig: {rootDir}, config: {testEnvironmentOptions: {}}});
}
