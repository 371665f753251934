import type {Test} from 'jest-runner';
import {EXPERIMENT_VARIABLE} from '#core/protocol';
import {lazy} from '#core/system';
import {describeProjects, type Project} from '../config/project';
import type {Assignment} from '../files/assignment';
import {Plugins} from '../plugins/plugins';
import {Rules} from '../scheduling/rules';
import {Run, type RunRequest} from './run';

const emptyShards = lazy<typeof import('../scheduling/empty-shards')>(require, '../scheduling/empty-shards');
const experiments = lazy<typeof import('./experiment')>(require, './experiment');
const userModules = lazy<typeof import('../config/user-modules')>(require, '../config/user-modules');

/** Checks everything that the user configured, then runs the tests. */
export async function runTests(request: RunRequest): Promise<void> {
  const {tests, globalConfig} = request;
  const byConfig = describeProjects(
    tests.map(test => test.context.config),
    globalConfig,
    request.serial,
  );
  const projects = [...byConfig.values()];
  const projectOf = (test: Test): Project => byConfig.get(test.context.config) as Project;
  const rules = new Rules(projects, globalConfig.rootDir);
  let plugins = projects.some(({options}) => options.plugin)
    ? await userModules().loadPlugins(projects, globalConfig.rootDir)
    : [];

  let assignments: Assignment[];
  const experiment = process.env[EXPERIMENT_VARIABLE];
  if (experiment) {
    // A Jest that some test starts is no part of the experiment.
    delete process.env[EXPERIMENT_VARIABLE];
    const {stepsOf, withoutSay} = experiments();
    assignments = stepsOf(experiment, tests, projectOf);
    plugins = plugins.map(withoutSay);
  } else {
    assignments = tests.map(test => ({
      test,
      project: projectOf(test),
      rules: rules.forFile(test.path, projectOf(test)),
    }));
  }
  if (globalConfig.shard) await emptyShards().noteEmptyShards(tests, globalConfig);
  if (assignments.length > 0)
    await new Run(request, {projects, assignments, rules, plugins: new Plugins(plugins)}).execute();
}
