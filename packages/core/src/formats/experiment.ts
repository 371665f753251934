import {z} from 'zod';
import {UserError} from '../text/errors';
import {parseStored} from './parse';
import {jestLaunchSchema, testInfoSchema} from './schemas';
import {readText} from './text-files';

/** Some tests of some files, run in this order in one worker. */
const experimentSchema = z.object({
  version: z.literal(1),
  jest: jestLaunchSchema,
  rootDir: z.string(),
  steps: z.array(
    z.object({
      file: z.string(),
      project: z.string(),
      known: z.array(testInfoSchema).nullable(),
      only: z.array(z.string()),
    }),
  ),
  /** How long the last file may wait for timers and other work that tests left behind. */
  lingerMs: z.number(),
  /** It waits once the file has ended: until then, circus would catch what such work throws. */
  lingersAfterFile: z.boolean().optional(),
  hangTimeout: z.number().optional(),
});

export type Experiment = z.infer<typeof experimentSchema>;

export function readExperiment(path: string): Experiment {
  const parsed = parseStored(readText(path).text, experimentSchema);
  if (parsed.problem === undefined) return parsed.value;
  throw new UserError(`${path} is not a reproduction saved by jest-abort diagnose: ${parsed.problem}.`);
}
