import {UserError} from '../text/errors';
import {parseStored, schemas} from './parse';
import type {Experiment} from './schemas';
import {readText} from './text-files';

export function readExperiment(path: string): Experiment {
  const parsed = parseStored(readText(path).text, schemas().experimentSchema);
  if (parsed.problem === undefined) return parsed.value;
  throw new UserError(`${path} is not a reproduction saved by jest-abort diagnose: ${parsed.problem}.`);
}
