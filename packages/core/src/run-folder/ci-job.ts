// A restored cache can hold the runs of other CI jobs.

const JOB_VARIABLES = [
  ...['GITHUB_RUN_ID', 'GITHUB_RUN_ATTEMPT', 'GITHUB_JOB', 'RUNNER_NAME'],
  ...['CIRCLE_BUILD_NUM', 'CIRCLE_NODE_INDEX'],
  // Azure Pipelines
  ...['BUILD_BUILDID', 'SYSTEM_JOBID', 'SYSTEM_JOBATTEMPT'],
  // GitLab; Jenkins and TeamCity
  ...['CI_JOB_ID', 'BUILD_TAG', 'BUILD_NUMBER'],
  // A Bitbucket step that is run again keeps its UUID.
  ...['BITBUCKET_STEP_UUID', 'BITBUCKET_STEP_RUN_NUMBER'],
  ...['BUILDKITE_JOB_ID', 'CODEBUILD_BUILD_ID', 'TRAVIS_JOB_ID'],
  ...['APPVEYOR_JOB_ID', 'DRONE_BUILD_NUMBER', 'SEMAPHORE_JOB_ID'],
];

/** The variables that tell this CI job from any other. */
export function ciJob(): Record<string, string> | undefined {
  const set = JOB_VARIABLES.flatMap(name => (process.env[name] ? [[name, process.env[name]] as const] : []));
  return set.length > 0 ? Object.fromEntries(set) : undefined;
}

/** Only variables that both have are compared: a container inside the job may have been given few or none. */
export const isOfAnotherJob = (stored: Record<string, string> | undefined): boolean =>
  Object.entries(ciJob() ?? {}).some(([name, value]) => (stored?.[name] ?? value) !== value);
