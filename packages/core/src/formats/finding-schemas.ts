// A finding is something observed that is worth reporting and is no verdict. This loads zod.
import {z} from 'zod';

/** Who made something, as far as is known. */
const maker = {
  /** The full name of the test. */
  test: z.string().nullable(),
  /** What was running, if no test was. */
  during: z.enum(['import', 'beforeAll', 'afterAll']).optional(),
  /** The user's line, as `path:line`. */
  place: z.string().optional(),
  package: z.string().optional(),
};

const handle = z.object({
  ...maker,
  type: z.enum(['socket', 'server', 'timer', 'interval', 'child', 'watcher', 'thread', 'log', 'other']),
  /** An address, a command, a path, or Node's name for it. */
  detail: z.string().optional(),
  ms: z.number().optional(),
  /** How many are just like it. */
  count: z.number(),
});

/** What a file left changed in its worker: `cwd`, `umask`, or an export such as `http.get`. */
const change = z.object({
  what: z.string(),
  to: z.string().optional(),
  /** Where the replacement is defined. */
  place: z.string().optional(),
  package: z.string().optional(),
});

const base = {
  file: z.string(),
  project: z.string(),
  test: maker.test,
  place: maker.place,
  /** Set by the runner, from the `findings` option. */
  level: z.enum(['warn', 'fail']).optional(),
};

const timeout = z.object({
  ...base,
  kind: z.literal('timeout'),
  phase: z.enum(['test', 'beforeEach', 'afterEach', 'beforeAll', 'afterAll']),
  /** Of the test, or of the block whose hook it is. */
  titlePath: z.array(z.string()),
  /** The id of the test or block hook, and that of the test which has to run to get there. */
  key: z.string(),
  testId: z.string(),
  /** How its time was spent. Only Linux tells `starved`, the wait for a processor. */
  ms: z.object({total: z.number(), idle: z.number(), cpu: z.number(), starved: z.number().optional()}),
  pending: z.array(handle),
  /** Set if fake timers were on. */
  fakeTimers: z.array(handle).optional(),
  /** From the traced try: the `await` lines, innermost first, or the hottest lines. */
  lines: z.array(z.string()).optional(),
  tracedTry: z
    .object({
      outcome: z.enum(['timeout', 'passed', 'failed', 'died', 'not-reached']),
      ms: z.number().optional(),
      /** It ran after the tests before it. */
      replay: z.boolean(),
      reason: z.string().optional(),
    })
    .optional(),
});

export const findingSchema = z.discriminatedUnion('kind', [
  timeout,
  handle.extend({...base, kind: z.literal('openHandle')}),
  // `titlePath` is empty for a file that failed to load. `by` is the earlier file.
  z.object({
    ...base,
    kind: z.literal('changedState'),
    titlePath: z.array(z.string()),
    by: z.string(),
    change,
  }),
  z.object({
    ...base,
    kind: z.literal('memory'),
    /** Which limit made the runner replace a worker or leave its slot idle. */
    near: z.enum(['heap', 'workerIdleMemoryLimit', 'memoryLimit']),
    limit: z.number(),
    slotLeftIdle: z.boolean().optional(),
    /** What each of the worker's files added, in bytes, and what nearly all of them left changed. */
    kept: z.array(z.object({file: z.string(), bytes: z.number()})),
    shared: z.array(change),
  }),
  z.object({...base, ...maker, kind: z.literal('lateError'), message: z.string()}),
  z.object({
    ...base,
    kind: z.literal('flaky'),
    /** Empty for a failure of the file. */
    titlePath: z.array(z.string()),
    /** The first error. */
    message: z.string(),
    passedBy: z.enum(['retryFailed', 'retryTimes', 'continueFrom']),
    /** Under `retryFailed`, where it failed: beside how many other workers, and after which file. */
    failedIn: z.object({workerId: z.number(), beside: z.number(), after: z.string().optional()}).optional(),
  }),
]);

export type Finding = z.infer<typeof findingSchema>;
export type FindingOf<Kind extends Finding['kind']> = Extract<Finding, {kind: Kind}>;
/** A finding that explains a failure. */
export type Note = FindingOf<'timeout' | 'changedState'>;
export type Handle = z.infer<typeof handle>;
export type Maker = Pick<Handle, keyof typeof maker>;
export type StateChange = z.infer<typeof change>;
