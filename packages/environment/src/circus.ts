import type {Config} from '@jest/types';
import {checkJestVersion, requireFromJest} from '#core/internals';
import {projectName} from '#core/options';
import {
  activeSession,
  beginStandalone,
  claimSupervisorEarly,
  isUnderRunner,
  recorded,
  type TestFramework,
} from '#environment';

checkJestVersion();
claimSupervisorEarly();

/** Checks the project too: a recording that never ended may be of the same file in another project. */
function isBeingRecorded(
  globalConfig: Config.GlobalConfig,
  config: Config.ProjectConfig,
  testPath: string,
): boolean {
  const job = activeSession()?.recorder?.job;
  return job?.testPath === testPath && (isUnderRunner() || job.project === projectName(config, globalConfig));
}

/** `testRunner: 'jest-abort/circus'` */
const testRunner: TestFramework = (globalConfig, config, environment, runtime, testPath, send) => {
  const end = isBeingRecorded(globalConfig, config, testPath)
    ? undefined
    : beginStandalone(globalConfig, config, testPath);
  if (end) {
    const teardown = environment.teardown.bind(environment);
    environment.teardown = () => Promise.resolve(teardown()).finally(end);
  }
  const circus = requireFromJest<TestFramework & {default?: TestFramework}>('jest-circus/runner');
  return recorded(circus.default ?? circus)(globalConfig, config, environment, runtime, testPath, send);
};

export = testRunner;
