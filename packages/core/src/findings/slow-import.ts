// One import took much of a run's time.
import {duration, oneLine, plural} from '../text/plain';
import {type Fields, fieldsOf, kindOf} from './kind';

const fields = fieldsOf(z => ({
  /** A package, or a module of the project's own. */
  name: z.string(),
  ms: z.number(),
  files: z.number(),
  /** The mean number that it loads in a file. */
  modules: z.number(),
  /** Of all files' time. */
  share: z.number(),
}));

export type ImportCost = Fields<typeof fields> & {place?: string};

export function describeImport({name, ms, files, modules, place}: ImportCost): string {
  const where = files === 1 ? 'one file' : plural(files, 'file');
  const what =
    modules > 1
      ? `, loading ${modules.toLocaleString('en')} modules in ${files > 1 ? 'each of ' : ''}${where}`
      : ` in ${where}`;
  return oneLine(`${name}: ${duration(ms)}${what}.${place ? ` Required at ${place}.` : ''}`);
}

export const slowImport = kindOf(fields, {
  title: 'slow import',
  // Timing each module slows a run by a few percent.
  levels: ['off', 'warn'],
  describe: describeImport,
  together: {keyOf: ({name}) => name, describe: all => all.map(describeImport).join('\n')},
  shown: {
    heading: ([first]) =>
      `one import took ${Math.round((first?.share ?? 0) * 100)}% of the test files' time. For more: npx jest-abort slow`,
  },
});
