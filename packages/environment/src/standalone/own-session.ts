import {closeSync, openSync, readFileSync, rmSync} from 'node:fs';
import {join} from 'node:path';
import {attribute} from '#core/causes';
import {lastJob, type Marker, type RecordOf} from '#core/formats';
import {JEST_PATHS} from '#core/internals';
import {crashMessage} from '#core/messages';
import type {JobMessage} from '#core/protocol';
import {JOURNAL_SUFFIX, logCrash, markerSuffix, uniqueName, warnUnwritable} from '#core/run-folder';
import {messageOf, notice} from '#core/text';
import {type Identity, JobLog} from '../recording/job-log';
import {onProcessEnd} from '../recording/process-exit';
import {RecordWriter} from '../recording/record-writer';
import {Session} from '../recording/session';

export interface OwnSessionSetup extends Identity {
  folder: string;
  rootDir: string;
  markerFile?: string;
  crashLog?: string;
  /** This is Jest's main process, so its exit status is the run's. */
  isMain: boolean;
  watching: boolean;
  mode: 'main-process' | 'standalone';
  send: (message: JobMessage) => void;
}

/** A session in a process that no runner watches: it opens its own files and reports its own exit. */
export function openOwnSession(setup: OwnSessionSetup): {session: Session; close: () => void} {
  const {runId, workerId, folder} = setup;
  const base = join(folder, `worker-${workerId}-${uniqueName()}`);
  const marker = base + markerSuffix(setup.watching);
  const fds: number[] = [];
  try {
    fds.push(openSync(base + JOURNAL_SUFFIX, 'a'));
    fds.push(openSync(marker, 'w'));
  } catch (error) {
    warnUnwritable(messageOf(error));
  }
  const writer = new RecordWriter(
    {journal: fds[0], marker: fds[1], fixedMarker: workerId === 1 ? setup.markerFile : undefined},
    warnUnwritable,
  );
  const session = new Session(new JobLog(writer, {runId, workerId}), setup.mode, setup.send);

  const close = (): void => {
    stopListening();
    writer.removeFixedMarker();
    try {
      fds.forEach(fd => closeSync(fd));
      rmSync(marker, {force: true});
    } catch (error) {
      warnUnwritable(messageOf(error));
    }
  };
  const stopListening = onProcessEnd(fatal => {
    if (fatal && (session.recorder || isLeftover(fatal)))
      return reportOwnDeath(session, fatal, base + JOURNAL_SUFFIX, setup);
    if (session.recorder) session.end('The file did not run to its end.');
    close();
  });
  return {session, close};
}

/** Whether a finished file's leftover work ended the process. Only a test's process.exit goes through jest-runner. */
function isLeftover({kind, stack}: RecordOf<'fatal'>): boolean {
  return kind !== 'exit' || JEST_PATHS.runner.test(stack.split('\n', 1)[0] ?? '');
}

function reportOwnDeath(
  session: Session,
  fatal: RecordOf<'fatal'>,
  journal: string,
  setup: OwnSessionSetup,
): void {
  session.log.record(fatal);
  if (setup.isMain && fatal.code === 0) process.exitCode = 1;
  try {
    const crash = attribute({
      marker: JSON.parse(session.log.marker) as Marker,
      records: lastJob(readFileSync(journal, 'utf8')).records,
      death: {signal: null, exitCode: fatal.code},
      at: new Date(),
    });
    logCrash(crash, setup.folder, setup.crashLog);
    notice(
      `${crash.test ?? crash.file}\n\n${crashMessage(crash, {crashes: 1, survived: false}, setup.rootDir)}`,
    );
  } catch (error) {
    warnUnwritable(messageOf(error));
  }
}
