// Recording without the runner, for an outer runner to read.
import {readFileSync} from 'node:fs';
import {join} from 'node:path';
import {threadId} from 'node:worker_threads';
import type {Config} from '@jest/types';
import {stackOf} from '../../core/dist/errors';
import {projectOptions, projectName, runHeader} from '../../core/dist/jest-config';
import {WHOLE_FILE} from '../../core/dist/plan';
import {openRun, pruneRuns, uniqueName} from '../../core/dist/run-folder';
import {relativePath} from '../../core/dist/text';
import {openOwnSession} from './own-session';
import {activate, type Session} from './session';

let current: {runId: string; session: Session; close: () => void} | undefined;

/** Starts the record of one file and returns the function that ends it. */
export function beginStandalone(
  globalConfig: Config.GlobalConfig,
  config: Config.ProjectConfig,
  testPath: string,
): () => void {
  const session = sessionFor(globalConfig, config);
  // Jest never tears down the environment of a file whose setup file threw.
  if (session.recorder) session.end('The file failed before its tests were collected.');
  activate(session);
  const file = relativePath(globalConfig.rootDir, testPath);
  const project = projectName(config, globalConfig);
  const recorder = session.begin({id: uniqueName(), testPath, file, project, plan: WHOLE_FILE, alone: true});
  return () => {
    if (session.recorder !== recorder) return;
    if (recorder.thrown !== undefined) session.end(stackOf(recorder.thrown));
    else session.end(recorder.collected ? undefined : 'The file failed before its tests were collected.');
  };
}

function sessionFor(globalConfig: Config.GlobalConfig, config: Config.ProjectConfig): Session {
  const {dir, markerFile, crashLog} = projectOptions(config, globalConfig);
  const isChild = /jest-worker[\\/].*processChild\.js$/.test(process.argv[1] ?? '');
  const pid = isChild ? process.ppid : process.pid;
  // Stock workers share no id, so each derives the same one.
  const runId = `run-${pid}-${startTicks(pid)}-${globalConfig.seed >>> 0}`;
  if (current?.runId === runId) return current.session;

  current?.close();
  const folder = join(dir, runId);
  const workerId = Number(process.env.JEST_WORKER_ID) || 1;
  openRun(folder, {...runHeader(globalConfig), runId, pid, crashLog});
  if (workerId === 1) pruneRuns(dir);
  const {rootDir} = globalConfig;
  current = {
    runId,
    ...openOwnSession({
      runId,
      workerId,
      folder,
      rootDir,
      markerFile,
      crashLog,
      isMain: !isChild && threadId === 0,
    }),
  };
  return current.session;
}

/** Tells apart two processes that had the same id, as they do in containers. */
function startTicks(pid: number): string {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)?.split(' ')[19] ?? '0';
  } catch {
    return '0';
  }
}
