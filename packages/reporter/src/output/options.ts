import {z} from 'zod';
import {checkOptions} from '#core/validation';
import {FORMAT_NAMES, type Outputs} from '../formats/format';

const path = z.string({error: 'a file path'}).min(1, {error: 'a file path'}).optional();
const schema = z.strictObject({json: path, junit: path, csv: path, html: path}, {error: 'an object'});

export function checkOutputs(given: unknown, source = 'the options of jest-abort/reporter'): Outputs {
  return checkOptions(schema, given, source, () => FORMAT_NAMES);
}
