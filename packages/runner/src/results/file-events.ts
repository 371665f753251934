import type {SerializableError, TestCaseResult} from '@jest/test-result';
import type {Circus, Config} from '@jest/types';
import type {Test} from 'jest-runner';
import {type TestCaseEvent, THROWN_BYTES} from '#core/protocol';
import {attachFacts} from '#core/run-folder';
import {notice, oneLine} from '#core/text';
import {crashDetailOf, type Judged, withPlainDetails} from '#core/verdicts';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import {extend} from './assemble';
import {findingEntries} from './finding-entries';
import type {FileResult} from './outcome';
import type {Reporting} from './reporting';
import {storeResult} from './store-result';

export interface ResultSetting {
  globalConfig: Config.GlobalConfig;
  log: RunLog;
  findings: Findings;
  /** Awaited before Jest gets a result with this many failed tests. */
  beforeResult: (failedTests: number) => Promise<void> | undefined;
}

/** Sends Jest one file's events: its start, each of its tests and its result, each once however many jobs it takes. */
export class FileEvents {
  readonly #emitted = {'test-case-start': new Set<string>(), 'test-case-result': new Set<string>()};
  readonly #emittedBeforeMove = new Set<string>();
  #announced: Promise<void> | undefined;

  constructor(
    private readonly test: Test,
    private readonly reporting: Reporting,
  ) {}

  announce(): Promise<void> {
    return (this.#announced ??= this.reporting.emit('test-file-start', [this.test]));
  }

  forward({event, id, payload}: TestCaseEvent): void {
    if (this.#emittedBeforeMove.delete(event + id)) return;
    this.#emitted[event].add(id);
    void this.reporting.emit(event, [this.test.path, payload as TestCaseResult & Circus.TestCaseStartInfo]);
  }

  /** The file is about to run again from its start. */
  expectRepeats(): void {
    for (const [event, ids] of Object.entries(this.#emitted))
      for (const id of ids) this.#emittedBeforeMove.add(event + id);
  }

  /** `errors` are the run's own, for which Jest has no place but a file's result. */
  emitResult(
    made: FileResult,
    errors: readonly string[],
    {globalConfig, log, findings, beforeResult}: ResultSetting,
  ): void {
    const {test, file} = made;
    const failing = [...made.notes, ...made.flaky, ...(made.restored?.findings ?? [])].flatMap(observed => {
      const finding = findings.add(observed);
      return finding?.level === 'fail' ? finding : [];
    });
    const entries = findingEntries([...made.failedFindings, ...failing], file, globalConfig.rootDir);
    const result =
      entries.length + errors.length > 0
        ? extend(made, entries, errors, {...made, globalConfig})
        : made.result;
    const error = made.error as SerializableError;
    void this.announce();
    for (const judged of [...made.unsent, ...entries]) this.#emitLateCase(judged, file);
    const facts = storeResult({...made, result}, log);
    Object.values(this.#emitted).forEach(ids => ids.clear());
    if (Object.isExtensible(result ?? error)) attachFacts(result ?? error, facts);
    if (!result) return void this.reporting.emit('test-file-failure', [test, error]);
    // Jest would fail to write --json, and so lose every result.
    if (globalConfig.json)
      result.testResults = result.testResults.map(one => withPlainDetails(one, THROWN_BYTES.sent));
    const failed = result.leaks ? 0 : result.numFailingTests;
    void this.reporting.emit('test-file-success', [test, result], () => beforeResult(failed));
  }

  /** Sends reporters the events of a test whose verdict was not final, or not known, while its job ran. */
  #emitLateCase({id, verdict}: Judged, file: string): void {
    const detail = crashDetailOf(verdict);
    if (detail && verdict.status !== 'failed') {
      const why =
        verdict.status === 'passed' ? "It did not happen again, and flaky is 'pass'" : 'A plugin skipped it';
      notice(
        `warning: ${oneLine(`"${verdict.fullName}" in ${file}`)} crashed. ${oneLine(detail.crash.reason)}. ${why}. To look for the cause: npx jest-abort diagnose`,
      );
    }
    if (verdict.status === 'pending') return;
    const {ancestorTitles, fullName: name, title} = verdict;
    const {startAt, ...rest} = verdict;
    const startedAt = ((startAt ?? verdict.startedAt) as number | undefined) ?? null;
    if (verdict.status !== 'todo' && !this.#emitted['test-case-start'].has(id ?? '-')) {
      void this.reporting.emit('test-case-start', [
        this.test.path,
        {ancestorTitles, fullName: name, title, mode: undefined, startedAt},
      ]);
    }
    if (!this.#emitted['test-case-result'].has(id ?? '-')) {
      // Jest 29 gives a result no time.
      const result = startAt === undefined ? rest : {...rest, startedAt};
      void this.reporting.emit('test-case-result', [this.test.path, result as unknown as TestCaseResult]);
    }
  }
}
