import type {Test} from 'jest-runner';
import {optionSources, runWideOptions} from '#core/options';
import {EXPERIMENT_VARIABLE} from '#core/protocol';
import {isWatching} from '#core/run-folder';
import {noticeOnce} from '#core/text';
import {inlineSources, sourcesByPath} from '../config/other-projects';
import {describeProjects, type Project} from '../config/project';
import type {Assignment} from '../files/assignment';
import {loadPlugins} from '../plugins/load';
import {Plugins} from '../plugins/plugins';
import {QuarantineList} from '../run-state/quarantine';
import {noteEmptyShards} from '../scheduling/empty-shards';
import {Rules} from '../scheduling/rules';
import {stepsOf, withoutDecisionHooks} from './experiment';
import {Run, type RunRequest} from './run';

export async function runTests(request: RunRequest): Promise<void> {
  try {
    await checkAndRun(request);
  } catch (error) {
    // After a runner has thrown, watch mode reacts to no change and no key.
    const last = request.tests.at(-1);
    if (!isWatching(request.globalConfig) || !last) throw error;
    for (const listener of request.listeners.get('test-file-failure') ?? [])
      await listener([last, error] as never);
  }
}

/** Checks everything that the user configured, then runs the tests. */
async function checkAndRun(request: RunRequest): Promise<void> {
  const {tests, globalConfig} = request;
  const byConfig = describeProjects(
    tests.map(test => test.context.config),
    globalConfig,
    request.serial,
  );
  const projects = [...byConfig.values()];
  const configs = [...byConfig.keys()];
  const runWide = runWideOptions([
    ...configs.map(config => optionSources(config, globalConfig)),
    ...inlineSources(globalConfig),
    ...(globalConfig.projects.length > configs.length ? await sourcesByPath(globalConfig, configs) : []),
  ]);
  for (const conflict of runWide.conflicts) noticeOnce(conflict);
  for (const {options} of projects) Object.assign(options, runWide.options);
  const projectOf = (test: Test): Project => byConfig.get(test.context.config) as Project;
  const rules = new Rules(projects, globalConfig.rootDir);
  let plugins = await loadPlugins(projects, globalConfig.rootDir);

  let assignments: Assignment[];
  const experiment = process.env[EXPERIMENT_VARIABLE];
  const quarantine = new QuarantineList(
    experiment ? undefined : (runWide.options.quarantine ?? projects[0]?.options.quarantine),
    globalConfig.rootDir,
  );
  if (experiment) {
    // A Jest that some test starts is no part of the experiment.
    delete process.env[EXPERIMENT_VARIABLE];
    assignments = stepsOf(experiment, tests, projectOf);
    plugins = plugins.map(withoutDecisionHooks);
  } else {
    assignments = tests.map(test => ({
      test,
      project: projectOf(test),
      rules: rules.forFile(test.path, projectOf(test)),
      quarantine: quarantine.forFile(test.path, projectOf(test).name),
    }));
  }
  if (globalConfig.shard) await noteEmptyShards(tests, globalConfig);
  if (assignments.length > 0)
    await new Run(request, {
      projects,
      assignments,
      rules,
      plugins: new Plugins(plugins),
      quarantine,
      isExperiment: Boolean(experiment),
    }).execute();
}
