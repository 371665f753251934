import {areValidScalars, optionsSchema} from '#core/options';
import {FORMAT_NAMES, type Outputs, type WriteOptions} from '../formats/format';

/** zod is loaded only to word an error. */
export function checkOutputs(
  given: unknown,
  source = 'the options of jest-abort/reporter',
): Outputs & WriteOptions {
  const kinds = {
    ...Object.fromEntries(FORMAT_NAMES.map(name => [name, {type: 'text', what: 'a file path'} as const])),
    junitClassname: {type: 'one-of', values: ['test', 'file']} as const,
  };
  return areValidScalars(given, kinds) ? given : optionsSchema().checkScalars(given, kinds, source);
}
