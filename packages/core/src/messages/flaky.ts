// The words for a test that failed and then passed.
import type {FindingOf} from '../formats/finding-schemas';
import {headOf} from '../stacks/frames';
import {oneLine, plural} from '../text/plain';

export function describeFlaky(finding: FindingOf<'flaky'>): string {
  const error = headOf(finding.message).filter(line => line.trim() !== '');
  return [oneLine(historyOf(finding)), ...error.map(line => `  | ${line}`)].join('\n');
}

function historyOf({passedBy, failedIn}: FindingOf<'flaky'>): string {
  if (passedBy === 'retryTimes') return 'Failed, and passed when jest.retryTimes ran it again.';
  if (!failedIn) return 'Failed in the earlier run; passed in this one.';
  const {workerId, beside, after} = failedIn;
  return `Failed in worker ${workerId}${beside > 0 ? ` beside ${plural(beside, 'other')}` : ''}${after ? `, after ${after}` : ''}; passed alone.`;
}
