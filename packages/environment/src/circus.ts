import {checkJestVersion, requireFromJest} from '../../core/dist/jest-packages';
import {activeSession} from './session';
import {beginStandalone} from './standalone';
import {recorded, type TestFramework} from './wrap-circus';

checkJestVersion();

/** `testRunner: 'jest-abort/circus'` */
const testRunner: TestFramework = (globalConfig, config, environment, runtime, testPath, send) => {
  const end =
    activeSession()?.recorder?.job.testPath === testPath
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
