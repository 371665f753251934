import type {SerializableError, TestCaseResult} from '@jest/test-result';
import type {Circus, Config} from '@jest/types';
import type {Test} from 'jest-runner';
import {describeFinding} from '#core/messages';
import {type TestCaseEvent, THROWN_BYTES} from '#core/protocol';
import {attachSpans, reportOf} from '#core/run-folder';
import {notice, oneLine} from '#core/text';
import {crashDetailOf, type Judged, withPlainDetails} from '#core/verdicts';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import {assemble} from './assemble';
import {addNotes, withNote} from './failure-notes';
import type {FileOutcome} from './outcome';
import type {Reporting} from './reporting';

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
    outcome: FileOutcome,
    errors: readonly string[],
    {globalConfig, log, findings, beforeResult}: ResultSetting,
  ): void {
    const {test, file, project, spans, chains, idleCrashes, notes, failedFindings} = outcome;
    const extras =
      idleCrashes.length +
      failedFindings.length +
      errors.length +
      (chains[0]?.progress.incidents.length ?? 0);
    const stockResult = extras === 0 ? chains[0]?.stockResult : undefined;
    void this.announce();
    const assembled = stockResult ? undefined : assemble({...outcome, globalConfig, errors});
    assembled?.verdicts.forEach(judged => this.#emitLateCase(judged, file));
    const result = assembled?.result ?? stockResult?.result;
    const error = stockResult?.error as SerializableError;
    const shown =
      notes.length === 0
        ? []
        : result
          ? addNotes(result, notes)
          : notes.filter(note => note.kind === 'changedState');
    for (const note of shown) {
      if (!result && error.stack) error.stack = withNote(error.stack, describeFinding(note));
      findings.add(note);
    }
    log.append({type: 'file', report: reportOf({file, project: project.name, spans}, result, error)});
    Object.values(this.#emitted).forEach(ids => ids.clear());
    if (!result) return void this.reporting.emit('test-file-failure', [test, error]);
    // Jest would fail to write --json, and so lose every result.
    if (globalConfig.json)
      result.testResults = result.testResults.map(one => withPlainDetails(one, THROWN_BYTES.sent));
    attachSpans(result, spans);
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
