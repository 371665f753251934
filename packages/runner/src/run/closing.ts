// The last lines of a run, in one order: what fails the build, what is excused, what is worth knowing, and one next step.
import type {Config} from '@jest/types';
import {notice} from '#core/text';
import {afterSummary} from '../internals/after-summary';

export interface Closing {
  failing: string[];
  excused: string[];
  worthKnowing: string[];
  nextStep: string | undefined;
}

export function printClosing(
  {failing, excused, worthKnowing, nextStep}: Closing,
  globalConfig: Config.GlobalConfig,
): void {
  const texts = [...failing, ...excused, ...worthKnowing, ...(nextStep ? [nextStep] : [])];
  if (texts.length > 0) afterSummary(globalConfig, () => texts.forEach(text => notice(text)));
}
