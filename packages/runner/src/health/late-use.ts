import {plain} from '#core/text';

const COMPLAINT =
  /Cannot log after tests are done\..*(?:\n\s*Attempted to log .*)?|You are trying to .* torn down\..*/;

/** Why a test file's process has a failing status, from what Jest printed there. */
export function describeLateUse(stderr: string): string {
  return (
    COMPLAINT.exec(plain(stderr))?.[0].replace(/\n\s*/, '\n') ??
    'The exit status was set while tests ran, as Jest does for a log or a require after a file has ended.'
  );
}
