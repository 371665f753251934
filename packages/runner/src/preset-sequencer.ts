import type * as JestSequencer from '@jest/test-sequencer';
import type {Test} from 'jest-runner';
import {JEST_PATHS, requireFromJest} from '#core/internals';
import {projectName} from '#core/options';
import {PACKAGES_DIR} from '#core/system';
import {noticeOnce} from '#core/text';

const StockSequencer: typeof JestSequencer.default =
  requireFromJest<typeof JestSequencer>('@jest/test-sequencer').default;

/**
 * Jest's own order, with a warning. Projects inherit nothing from a root config, so there the preset
 * would silently do nothing, and a sequencer is the only part of it that gets to see them.
 */
class PresetSequencer extends StockSequencer {
  override sort(tests: Test[]): Test[] | Promise<Test[]> {
    const isOurs = (path: string): boolean => path.startsWith(PACKAGES_DIR);
    const names = [...new Set(tests.map(test => test.context.config))]
      .filter(({runner}) => JEST_PATHS.runner.test(runner))
      .filter(({testEnvironment, testRunner}) => !isOurs(testEnvironment) && !isOurs(testRunner))
      .map(config => projectName(config, {rootDir: config.cwd}) || '.');
    if (names.length > 0)
      noticeOnce(
        `these projects are not protected: ${names.join(', ')}. A preset beside "projects" does not reach them. Wrap the config in withAbort, from jest-abort/config.`,
      );
    return super.sort(tests);
  }
}

export = PresetSequencer;
