// Where stock Jest would run in-band, a status that is set while tests run becomes its own.
import {describeFinding, describeHandle, type Finding} from '#core/findings';
import {oneLine, plain} from '#core/text';

const COMPLAINT =
  /Cannot log after tests are done\..*(?:\n\s*Attempted to log .*)?|You are trying to .* torn down\..*/;

/** Of one worker. */
export class ExitStatus {
  #status = 0;
  #cause: string | undefined;

  /** Keeps the latest that sets a status. */
  note(finding: Finding): void {
    if (finding.kind === 'exitCode') this.#cause = describeFinding(finding);
    else if (finding.kind === 'openHandle' && (finding.type === 'log' || finding.type === 'require'))
      this.#cause = `Jest met ${describeHandle(finding)}, in ${oneLine(finding.file)}`;
  }

  /** A later test can also take it back. */
  passOn(status: number | null | undefined): void {
    if (status || this.#status) process.exitCode = this.#status = status ?? 0;
  }

  /** Undefined if it passed none on. `stderr` is all that the worker printed. */
  reason(stderr: () => string): string | undefined {
    if (!this.#status) return undefined;
    const lead = `The exit status is ${this.#status} because`;
    const complaint = COMPLAINT.exec(plain(stderr()))?.[0].replace(/\n\s*/, '\n');
    if (this.#cause) return `${lead} ${this.#cause}.${complaint ? `\n${complaint}` : ''}`;
    return complaint ? `${lead} of this: ${complaint}` : `${lead} process.exitCode was set while tests ran.`;
  }
}
