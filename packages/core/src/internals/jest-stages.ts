// Relies on the performance marks that Jest sets around each stage of a run. Jest 29.4 has none.
const has = (mark: string): boolean => performance.getEntriesByName(`jest/${mark}`, 'mark').length > 0;

type Stage = 'runCLI' | 'globalSetup' | 'scheduleAndRun' | 'globalTeardown' | 'processResults';

export const hasBegun = (stage: Stage): boolean => has(`${stage}:start`);
export const isUnfinished = (stage: Stage): boolean => hasBegun(stage) && !has(`${stage}:end`);
