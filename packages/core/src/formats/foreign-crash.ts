// A line of a crash log, ours or another tool's. This loads zod.
import {z} from 'zod';
import {type Crash, crashSchema} from './schemas';

const foreignCrash = z.looseObject({file: z.string().min(1), test: z.string().nullable()});
export const anyCrash = z.unknown().transform((line, context): Crash => {
  const own = crashSchema.safeParse(line);
  if (own.success) return own.data;
  const {data} = foreignCrash.safeParse(line);
  // A name that was saved in a legacy code page would match no test.
  if (data && !`${data.file}${data.test}`.includes('\ufffd')) return completed(data);
  context.addIssue(
    data ? 'it is not valid UTF-8. Save it as UTF-8' : 'a crash needs at least "file" and "test", as text',
  );
  return z.NEVER;
});

/** Keeps each field of a foreign line that is valid, and fills in the rest. */
function completed(line: z.infer<typeof foreignCrash>): Crash {
  const valid = Object.entries(crashSchema.shape).flatMap(([name, field]) => {
    const parsed = field.safeParse(line[name]);
    return parsed.success && parsed.data !== undefined ? [[name, parsed.data] as const] : [];
  });
  const given = Object.fromEntries(valid) as Partial<Crash>;
  const titlePath = given.titlePath?.length ? given.titlePath : line.test === null ? [] : [line.test];
  return {
    version: 1,
    status: 'crashed',
    runId: '',
    project: '',
    job: null,
    running: [],
    phase: line.test === null ? 'unknown' : 'test',
    startedAt: '',
    crashedAt: '',
    pid: 0,
    workerId: 0,
    gpuId: null,
    attempt: 1,
    durationMs: 0,
    reason: 'The process running it crashed',
    output: '',
    cause: {kind: 'unknown', signal: null, exitCode: null},
    location: null,
    resumed: false,
    earlierFiles: [],
    blamed:
      titlePath.length > 0
        ? {
            kind: 'tests',
            key: `name:${line.test}`,
            tests: [{id: '', titlePath, occurrence: 0}],
            entry: titlePath,
          }
        : {kind: 'entry', key: 'unknown', tests: [], entry: ['(crash in an unknown test)']},
    ...given,
    file: line.file.replaceAll('\\', '/').replace(/^(?:\.\/)+/, ''),
    test: line.test,
    titlePath,
  };
}
