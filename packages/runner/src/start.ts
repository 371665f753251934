import type {Test} from 'jest-runner';
import {EXPERIMENT_VARIABLE} from '../../core/dist/protocol';
import type * as ExperimentModule from './experiment';
import type {Assignment} from './file-run';
import {Plugins} from './plugins';
import {describeProjects, type Project} from './project';
import {Rules} from './rules';
import {Run, type RunRequest} from './run';
import type * as UserModules from './user-modules';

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
    ? await (require('./user-modules') as typeof UserModules).loadPlugins(projects, globalConfig.rootDir)
    : [];

  let assignments: Assignment[];
  const experiment = process.env[EXPERIMENT_VARIABLE];
  if (experiment) {
    // A Jest that some test starts is no part of the experiment.
    delete process.env[EXPERIMENT_VARIABLE];
    const {stepsOf, withoutSay} = require('./experiment') as typeof ExperimentModule;
    assignments = stepsOf(experiment, tests, projectOf);
    plugins = plugins.map(withoutSay);
  } else {
    assignments = tests.map(test => ({
      test,
      project: projectOf(test),
      rules: rules.forFile(test.path, projectOf(test)),
    }));
  }
  if (assignments.length > 0)
    await new Run(request, {projects, assignments, rules, plugins: new Plugins(plugins)}).execute();
}
