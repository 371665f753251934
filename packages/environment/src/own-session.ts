import {closeSync, openSync, readFileSync, rmSync} from 'node:fs';
import {join} from 'node:path';
import type * as Blame from '../../core/dist/blame';
import {messageOf} from '../../core/dist/errors';
import type {Marker, RecordOf} from '../../core/dist/formats';
import type * as Journal from '../../core/dist/journal';
import {crashMessage} from '../../core/dist/message';
import {notice} from '../../core/dist/notice';
import type {WorkerMessage} from '../../core/dist/protocol';
import {
  JOURNAL_SUFFIX,
  logCrash,
  MARKER_SUFFIX,
  uniqueName,
  warnUnwritable,
} from '../../core/dist/run-folder';
import {Channel} from './channel';
import {onProcessEnd} from './last-words';
import {type Identity, Session} from './session';

export interface OwnSessionSetup extends Identity {
  folder: string;
  rootDir: string;
  markerFile?: string;
  crashLog?: string;
  /** This is Jest's main process, so its exit status is the run's. */
  isMain: boolean;
  tell?: (message: WorkerMessage) => void;
}

/** A session in a process that no runner watches: it opens its own files and reports its own exit. */
export function openOwnSession(setup: OwnSessionSetup): {session: Session; close: () => void} {
  const {runId, workerId, folder} = setup;
  const base = join(folder, `worker-${workerId}-${uniqueName()}`);
  const fds: number[] = [];
  try {
    fds.push(openSync(base + JOURNAL_SUFFIX, 'a'));
    fds.push(openSync(base + MARKER_SUFFIX, 'w'));
  } catch (error) {
    warnUnwritable(messageOf(error));
  }
  const channel = new Channel(
    {journal: fds[0], marker: fds[1], fixedMarker: workerId === 1 ? setup.markerFile : undefined},
    warnUnwritable,
  );
  const session = new Session(channel, {runId, workerId}, setup.tell);

  const close = (): void => {
    stopListening();
    channel.removeFixedMarker();
    try {
      fds.forEach(fd => closeSync(fd));
      rmSync(base + MARKER_SUFFIX, {force: true});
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

/** What a finished file left running ended the process. A test's process.exit goes through jest-runner; a reporter's does not. */
function isLeftover({kind, stack}: RecordOf<'fatal'>): boolean {
  return kind !== 'exit' || /jest-runner[\\/]build[\\/]/.test(stack.split('\n', 1)[0] ?? '');
}

function reportOwnDeath(
  session: Session,
  fatal: RecordOf<'fatal'>,
  journal: string,
  setup: OwnSessionSetup,
): void {
  session.record(fatal);
  if (setup.isMain && fatal.code === 0) process.exitCode = 1;
  try {
    const {lastJob} = require('../../core/dist/journal') as typeof Journal;
    const {attribute} = require('../../core/dist/blame') as typeof Blame;
    const crash = attribute({
      marker: JSON.parse(session.marker) as Marker,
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
