// A test that failed and then passed.
import {headOf} from '../stacks/frames';
import {diagnoseCommand} from '../system/shell';
import {oneLine, plural} from '../text/plain';
import {type Fields, fieldsOf, kindOf, nameOfTest} from './kind';
import {describeSharing} from './neighbour';

const fields = fieldsOf(z => ({
  /** Empty for a failure of the file. */
  titlePath: z.array(z.string()),
  /** The first error. */
  message: z.string(),
  passedBy: z.enum(['retryFailed', 'retryTimes', 'continueFrom']),
  /** Under `retryFailed`, where it failed. `after` is an earlier file whose change it was seen to meet. */
  failedIn: z.object({workerId: z.number(), beside: z.number(), after: z.string().optional()}).optional(),
  /** A file that used the same server meanwhile. */
  sharedWith: z.object({other: z.string(), address: z.string()}).optional(),
}));

export const flaky = kindOf(fields, {
  title: 'flaky',
  levels: ['warn', 'off', 'fail'],
  subject: ({titlePath}) => `${nameOfTest(titlePath)} is flaky`,
  describe(finding) {
    const error = headOf(finding.message).filter(line => line.trim() !== '');
    const {file, test, sharedWith} = finding;
    return [
      oneLine(historyOf(finding)),
      ...error.map(line => `  | ${line}`),
      ...(sharedWith ? [oneLine(describeSharing(sharedWith.other, sharedWith.address))] : []),
      `To look for the cause: ${diagnoseCommand(file, test)}`,
    ].join('\n');
  },
  shown: {
    heading: ({length}) => `${plural(length, 'flaky test')}.`,
  },
});

function historyOf({passedBy, failedIn}: Fields<typeof fields>): string {
  if (passedBy === 'retryTimes') return 'Failed, and passed when jest.retryTimes ran it again.';
  if (passedBy === 'continueFrom') return 'Failed in the earlier run; passed in this one.';
  if (!failedIn) return 'Failed, and passed alone.';
  const {workerId, beside, after} = failedIn;
  return `Failed in worker ${workerId}${beside > 0 ? ` beside ${plural(beside, 'other')}` : ''}${after ? `, after ${after}` : ''}; passed alone.`;
}
