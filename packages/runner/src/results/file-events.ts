import type {SerializableError, TestCaseResult} from '@jest/test-result';
import type {Circus} from '@jest/types';
import type {Test} from 'jest-runner';
import type {Verdict} from '#core/formats';
import type {TestCaseEvent} from '#core/protocol';
import {isQuarantined, type Quarantine} from '#core/quarantine';
import {groupBy} from '#core/system';
import {crashDetailOf, withoutDetails} from '#core/verdicts';
import type {Reporting} from './reporting';
import type {StockResult} from './try-result';

type Named = Pick<Verdict, 'fullName'> & Partial<Verdict>;

/** Sends Jest one file's events: its start, each of its tests and its result, each once however many jobs it takes. */
export class FileEvents {
  #sent: Array<Pick<TestCaseEvent, 'event' | 'id'> & {text: string}> = [];
  #sentBeforeMove = new Set<string>();
  #announced: Promise<void> | undefined;

  constructor(
    private readonly test: Test,
    private readonly reporting: Reporting,
    private readonly quarantine?: Quarantine,
  ) {}

  announce(): Promise<void> {
    return (this.#announced ??= this.reporting.emit('test-file-start', [this.test]));
  }

  forward({event, id, payload}: TestCaseEvent): void {
    if (this.#sentBeforeMove.delete(event + id)) return;
    // Whether its failure counts is known only with the file's outcome.
    const {status, fullName} = payload as Named;
    if (status === 'failed' && isQuarantined(this.quarantine, fullName)) return;
    this.#sent.push({event, id, text: textOf(event, payload as Named)});
    void this.reporting.emit(event, [this.test.path, payload as TestCaseResult & Circus.TestCaseStartInfo]);
  }

  /** The file is about to run again from its start. */
  expectRepeats(): void {
    this.#sentBeforeMove = new Set(this.#sent.map(({event, id}) => event + id));
  }

  /** Sends the events of tests whose verdicts were not final, or not known, while their jobs ran. */
  emitMissing(tests: readonly Verdict[]): void {
    const sent = groupBy(this.#sent, ({text}) => text);
    const isDue = (event: TestCaseEvent['event'], test: Verdict): boolean =>
      !sent.get(textOf(event, test))?.pop();
    void this.announce();
    for (const test of tests.filter(({status}) => status !== 'pending')) {
      const {startAt, ...rest} = withoutDetails(test);
      const {ancestorTitles, fullName, title} = test;
      const startedAt = (startAt as number | undefined) ?? null;
      if (test.status !== 'todo' && isDue('test-case-start', test))
        void this.reporting.emit('test-case-start', [
          this.test.path,
          {ancestorTitles, fullName, title, mode: undefined, startedAt},
        ]);
      // Jest 29 gives a result no time.
      const result = startAt === undefined ? rest : {...rest, startedAt};
      if (isDue('test-case-result', test))
        void this.reporting.emit('test-case-result', [this.test.path, result as unknown as TestCaseResult]);
    }
  }

  /** `before` is awaited before Jest gets a result. */
  emitResult({result, error}: StockResult, before: () => Promise<void> | undefined): void {
    this.#sent = [];
    void this.announce();
    if (result) void this.reporting.emit('test-file-success', [this.test, result], before);
    else void this.reporting.emit('test-file-failure', [this.test, error as SerializableError]);
  }
}

/** Equal for two events that tell a reporter the same. */
const textOf = (event: TestCaseEvent['event'], test: Named): string =>
  event === 'test-case-start'
    ? `start ${test.fullName}`
    : `${test.status === 'failed' && crashDetailOf(test) ? 'crashed' : test.status} ${test.fullName}`;
