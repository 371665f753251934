// Which files used the same address at the same time.
import type {FindingOf} from '#core/findings';
import type {FileReport} from '#core/formats';
import type {TestFile} from '#core/options';
import type {AddressUse} from '#core/protocol';
import {fileKey, fullName} from '#core/text';
import {isOrdinaryFailure, titlePathOf} from '#core/verdicts';

interface Use extends AddressUse, TestFile {
  /** When its job ended. */
  jobEnd?: number;
  /** For a server: when it closed, or its worker ended. */
  closedAt?: number;
}

type Note = FindingOf<'neighbour'>;

/** `localhost` is tried under both of its addresses. */
const keyOf = ({address}: AddressUse): string => address.replace(/^\[::1\]/, '127.0.0.1');

/** What one worker has reported. */
export class WorkerAddresses {
  #ofJob: Use[] = [];
  readonly #servers = new Map<string, Use>();

  constructor(private readonly add: (use: Use) => void) {}

  take(reported: AddressUse, place: TestFile | undefined): void {
    const server = this.#servers.get(reported.address);
    if (reported.what === 'closed') return void (server && (server.closedAt ??= reported.at));
    if (!place) return;
    const use: Use = {...reported, file: place.file, project: place.project};
    if (use.what === 'listened') this.#servers.set(use.address, use);
    this.#ofJob.push(use);
    this.add(use);
  }

  endJob(): void {
    for (const use of this.#ofJob.splice(0)) use.jobEnd = Date.now();
  }

  exit(): void {
    this.endJob();
    for (const server of this.#servers.values()) server.closedAt ??= Date.now();
  }
}

export class Neighbours {
  readonly #byAddress = new Map<string, Use[]>();
  readonly #byFile = new Map<string, Use[]>();
  readonly #told = new Set<string>();

  ofWorker(): WorkerAddresses {
    return new WorkerAddresses(use => {
      for (const [map, key] of [
        [this.#byAddress, keyOf(use)],
        [this.#byFile, fileKey(use)],
      ] as const)
        if (!map.get(key)?.push(use)) map.set(key, [use]);
    });
  }

  /** Call when a try has ended. */
  explain(report: FileReport): Note[] {
    const own = this.#byFile.get(fileKey(report)) ?? [];
    this.#byFile.delete(fileKey(report));
    if (own.length === 0) return [];
    const failures = [
      ...report.tests.filter(isOrdinaryFailure).map(test => ({
        titlePath: titlePathOf(test),
        message: test.failureMessages.join('\n'),
        end: Number(test.startAt) + Number(test.duration) || report.end,
      })),
      ...(report.error === undefined ? [] : [{titlePath: [], message: report.error, end: report.end}]),
    ];
    const note = (
      titlePath: string[],
      other: Use,
      facts: Pick<Note, 'had' | 'isLeftOpen' | 'isRepeat'>,
    ): Note => ({
      kind: 'neighbour',
      file: report.file,
      project: report.project,
      test: titlePath.length > 0 ? fullName(titlePath) : null,
      titlePath,
      other: other.file,
      address: other.address,
      ...facts,
    });

    const ofPorts = failures.flatMap(({titlePath, message}) => {
      const address = `port ${/EADDRINUSE.*:(\d+)/.exec(message)?.[1]}`;
      const refused = own.find(use => use.what === 'refused' && use.address === address);
      const holder =
        refused &&
        this.#others(refused).findLast(
          use => use.what === 'listened' && use.at <= refused.at && (use.closedAt ?? Infinity) >= refused.at,
        );
      return holder
        ? note(titlePath, holder, {
            had: 'server',
            isLeftOpen: (holder.jobEnd ?? Infinity) < refused.at || undefined,
          })
        : [];
    });
    if (ofPorts.length > 0) return ofPorts;

    for (const {titlePath, end} of failures)
      for (const socket of own.filter(({what, at}) => what === 'connected' && at <= end)) {
        const other = this.#others(socket).findLast(
          use => use.what === 'connected' && use.at <= end && (use.jobEnd ?? Infinity) > socket.at,
        );
        if (!other) continue;
        const isRepeat = this.#told.has(keyOf(socket)) || undefined;
        this.#told.add(keyOf(socket));
        return [note(titlePath, other, {had: 'socket', isRepeat})];
      }
    return [];
  }

  #others(use: Use): Use[] {
    return this.#byAddress.get(keyOf(use))?.filter(other => fileKey(other) !== fileKey(use)) ?? [];
  }
}
