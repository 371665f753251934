// Recording without the runner, for an outer runner to read.
import {existsSync} from 'node:fs';
import {extname, join} from 'node:path';
import {threadId} from 'node:worker_threads';
import type {Config} from '@jest/types';
import {describeChange, JEST_PATHS} from '#core/internals';
import {projectName, projectOptions} from '#core/options';
import {type Plan, WHOLE_FILE} from '#core/protocol';
import {
  claimSupervisor,
  isWatching,
  openJestRun,
  PLANS,
  pruneRuns,
  readPlans,
  uniqueName,
} from '#core/run-folder';
import {startTime} from '#core/system';
import {fileKey, noticeOnce, relativePath, stackOf, UserError} from '#core/text';
import {activate, type Session} from '../recording/session';
import {openOwnSession} from './own-session';

interface Recording {
  ownId: string;
  session: Session;
  close: () => void;
  /** From `jest-abort run`, for files that an earlier Jest process began. */
  plans: Record<string, Plan | null>;
}

const isChild = JEST_PATHS.workerChild.test(process.argv[1] ?? '');
/** Jest's main process. */
const pid = isChild ? process.ppid : process.pid;
let current: Recording | undefined;

/** Call as Jest loads an entry point: the first file's environment copies process.env before a testRunner is called. */
export const claimSupervisorEarly = (): void => void claimSupervisor(pid);

/** Starts the record of one file and returns the function that ends it. */
export function beginStandalone(
  globalConfig: Config.GlobalConfig,
  config: Config.ProjectConfig,
  testPath: string,
): () => void {
  const {session, plans} = recordingFor(globalConfig, config);
  // Jest never tears down the environment of a file whose setup file threw.
  if (session.recorder) session.end('The file failed before its tests were collected.');
  activate(session);
  const file = relativePath(globalConfig.rootDir, testPath);
  const project = projectName(config, globalConfig);
  const {[fileKey({file, project})]: plan = WHOLE_FILE} = plans;
  if (!plan) throw new UserError('this file crashed Jest while it was loading, so it is not loaded again.');
  const recorder = session.begin({
    id: uniqueName(),
    testPath,
    file,
    project,
    displayName: config.displayName?.name,
    plan,
    isOnlyJob: plan.mode === 'first',
  });
  return () => {
    if (session.recorder !== recorder) return;
    if (recorder.thrown !== undefined) session.end(stackOf(recorder.thrown.value));
    else session.end(recorder.collected ? undefined : 'The file failed before its tests were collected.');
  };
}

function recordingFor(globalConfig: Config.GlobalConfig, config: Config.ProjectConfig): Recording {
  const watching = isWatching(globalConfig);
  const options = projectOptions(config, globalConfig);
  // The watcher is in Jest's process, where nothing of ours runs to hide these from it.
  for (const name of watching ? (['markerFile', 'crashLog'] as const) : [])
    if (config.moduleFileExtensions.includes(extname(options[name] ?? '').slice(1))) {
      if (process.env.JEST_WORKER_ID === '1')
        noticeOnce(`${name} is not written: a change to it would start another run in watch mode.`);
      options[name] = undefined;
    }
  const {dir, markerFile, crashLog} = options;
  // Stock workers share no id, so each derives the same one. In containers, pids repeat.
  const ownId = `run-${pid}-${startTime(pid) ?? 0}-${globalConfig.seed >>> 0}`;
  if (current?.ownId === ownId) return current;

  current?.close();

  const workerId = Number(process.env.JEST_WORKER_ID) || 1;
  const {runId, folder, supervised} = openJestRun({config, globalConfig}, options, {pid, runId: ownId});
  const continues = supervised && existsSync(join(folder, PLANS));
  if (workerId === 1) pruneRuns(dir, {watching});
  const {rootDir} = globalConfig;
  current = {
    ownId,
    plans: continues ? readPlans(join(folder, PLANS)) : {},
    ...openOwnSession({
      runId,
      workerId,
      folder,
      rootDir,
      markerFile,
      crashLog,
      watching,
      isMain: !isChild && threadId === 0,
      mode: 'standalone',
      // Every worker finds the same change, and one notice is enough.
      send: message =>
        message.type === 'jest-changed' && workerId === 1 && noticeOnce(describeChange(message)),
    }),
  };
  return current;
}
