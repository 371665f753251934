// The runner's side of `jest-abort diagnose`.
import type {Test} from 'jest-runner';
import {readExperiment} from '#core/formats';
import type {Options} from '#core/options';
import {WHOLE_FILE} from '#core/protocol';
import {wholeMemoryFlag} from '#core/system';
import {relativePath} from '#core/text';
import type {Project} from '../config/project';
import type {Assignment} from '../files/assignment';
import type {LoadedPlugin} from '../plugins/plugins';
import {NO_NEEDS} from '../scheduling/scheduler';

/** Replaces what Jest asked for by the experiment's steps, to be run until the first death. */
export function stepsOf(
  path: string,
  tests: readonly Test[],
  projectOf: (test: Test) => Project,
): Assignment[] {
  const {
    steps,
    beside = [],
    lingerMs,
    lingersAfterFile = false,
    hangTimeout,
    rootDir,
    heapSnapshot,
  } = readExperiment(path);
  return [...steps, ...beside].flatMap(({file, project: name, known, only}, index) => {
    const test = tests.find(
      test => relativePath(rootDir, test.path) === file && projectOf(test).name === name,
    );
    if (!test) return [];
    const project = projectOf(test);
    const overrides: Partial<Options> = {
      crashRetries: 0,
      resume: 'off',
      flakyCrashes: 'fail',
      maxCrashes: 1,
      retryFailed: 0,
      continueFrom: undefined,
      resultCache: undefined,
      crashLog: undefined,
      markerFile: undefined,
      hangTimeout: hangTimeout ?? project.options.hangTimeout,
    };
    if (heapSnapshot) overrides.execArgv = [...project.options.execArgv, wholeMemoryFlag()];
    Object.assign(project.options, overrides);
    const plan = {...WHOLE_FILE, mode: 'replay' as const, known, only};
    return {
      test,
      project,
      // A group keeps to one worker.
      rules: beside.length > 0 ? {...NO_NEEDS, group: index < steps.length ? 'steps' : 'beside'} : undefined,
      start: {
        plan,
        heap:
          heapSnapshot === undefined
            ? undefined
            : {mark: index === 0, snapshot: index === steps.length - 1 ? heapSnapshot : undefined},
        linger: index === steps.length - 1 ? {ms: lingerMs, afterFile: lingersAfterFile} : undefined,
      },
    };
  });
}

/** A plugin may still prepare workers, but not reorder the steps or excuse a death. */
export function withoutDecisionHooks({name, hooks}: LoadedPlugin): LoadedPlugin {
  return {name, hooks: {...hooks, workerCount: undefined, next: undefined, crash: undefined}};
}
