import {crashCount, type Policy, type Progress} from './progress';

/** Why the file's remaining tests are not run, if they are not. */
export function stopReason(progress: Progress, policy: Policy): string | undefined {
  return (
    policy.halted ??
    limitReached(crashCount(progress, policy), policy) ??
    (progress.abandoned ? 'the file could not be run further' : undefined)
  );
}

export function limitReached(
  crashes: number,
  {maxCrashesPerFile, resume}: Pick<Policy, 'maxCrashesPerFile' | 'resume'>,
): string | undefined {
  if (crashes >= maxCrashesPerFile) return `this file reached maxCrashesPerFile (${maxCrashesPerFile})`;
  return crashes > 0 && resume === 'off'
    ? "the worker crashed earlier in this file and resume is 'off'"
    : undefined;
}
