// A failure met something that an earlier file had left changed in the worker.
import {oneLine} from '../text/plain';
import {type Fields, fieldsOf, isSameTitle, kindOf, nameOfTest} from './kind';

export const changeFields = fieldsOf(z => ({
  /** `cwd`, `umask`, or an export such as `http.get`. */
  what: z.string(),
  to: z.string().optional(),
  /** Where the replacement is defined. */
  place: z.string().optional(),
  package: z.string().optional(),
}));

export type StateChange = Fields<typeof changeFields>;

const fields = fieldsOf(z => ({
  /** Empty for a file that failed to load. */
  titlePath: z.array(z.string()),
  /** The earlier file. */
  by: z.string(),
  change: z.object(changeFields(z)),
}));

export const changedState = kindOf(fields, {
  title: 'changed state',
  levels: ['warn', 'off'],
  subject: ({titlePath}) => `${nameOfTest(titlePath)} failed`,
  describe: ({by, change}) =>
    oneLine(
      `${by} ran earlier in this worker and left ${describeStateChange(change)}. \`isolate: 'file'\` avoids that.`,
    ),
  shown: {
    explains: (note, titlePath) => isSameTitle(note.titlePath, titlePath),
    keyOf: ({titlePath, change}) => [titlePath, change.what],
  },
});

/** Such as `http.get replaced (by nock)`. With `lead`, the maker follows that instead. */
export function describeStateChange({what, to, place, package: name}: StateChange, lead?: string): string {
  if (what === 'cwd') return `the working directory changed, to ${to}`;
  if (what === 'umask') return `the umask changed, to ${to}`;
  const maker = name ?? place;
  return `${what} replaced${maker ? (lead ? lead + maker : ` (by ${maker})`) : ''}`;
}
