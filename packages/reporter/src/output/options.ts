import {anObject, aText, checkedOptions, oneOf, type ValueType} from '#core/options';
import {FORMAT_NAMES, type FormatName, type Outputs, type WriteOptions} from '../formats/format';

const OUTPUTS = anObject<Outputs & WriteOptions>({
  ...(Object.fromEntries(FORMAT_NAMES.map(name => [name, aText('a file path')])) as Record<
    FormatName,
    ValueType<string>
  >),
  junitClassname: oneOf('test', 'file'),
});

export const checkOutputs = (
  given: unknown,
  source = 'the options of jest-abort/reporter',
): Outputs & WriteOptions => checkedOptions(given, OUTPUTS, source);
