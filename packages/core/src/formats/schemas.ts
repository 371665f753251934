// What is stored on disk. This loads zod, so import only types from here, and get the rest from `schemas()`.
import {z} from 'zod';
import {handleFields} from '../findings/handles';
import {findingSchemaFrom} from '../findings/kinds';
import {settingsFields} from '../findings/other-settings';
import {PHASES} from './phases';

const version = z.literal(1);
const findingSchema = findingSchemaFrom(z);
const settings = z.object(settingsFields(z));
const titlePath = z.array(z.string());
const position = z.object({line: z.number(), column: z.number()});
/** `limit` is the heap size at which the process dies. */
const memory = z.object({heap: z.number(), rss: z.number(), limit: z.number().optional()});

const phase = z.enum([...PHASES, 'unknown']);

const addon = z.object({
  path: z.string(),
  /** From the nearest package.json. `engines` is its range of Node versions. */
  name: z.string().optional(),
  version: z.string().optional(),
  engines: z.string().optional(),
  /** In a crash: the worker had loaded it for an earlier file. */
  inherited: z.boolean().optional(),
});

/** Where JavaScript handed over to other code: an addon's function, an addon being loaded, or a command. */
const call = z.object({
  kind: z.enum(['native', 'load', 'command']),
  name: z.string(),
  addon: addon.optional(),
  stack: z.string(),
});

/** `via` is the nearest function of the user's own, if the one that allocated is a library's. */
const allocation = z.object({bytes: z.number(), site: z.string(), via: z.string().optional()});

/** What started some work: a test, by its full name, or something else in that file. */
const origin = z.object({file: z.string(), test: z.string().nullable()});

const markerFacts = {
  version,
  runId: z.string(),
  file: z.string().nullable(),
  project: z.string().default(''),
  test: z.string().nullable(),
  titlePath,
  phase,
  startedAt: z.string(),
  pid: z.number(),
  workerId: z.number(),
  gpuId: z.string().nullable(),
  job: z.string().nullable().default(null),
  running: z.array(z.object({id: z.string(), test: z.string(), titlePath})).default([]),
  /** The id of the test's beforeEach or afterEach hook that is running. */
  eachHook: z.string().optional(),
};

export const markerSchema = z.object({
  ...markerFacts,
  status: z.enum(['running', 'idle']),
  /** Grows with every write, so the watchdog sees progress without comparing clocks. */
  step: z.number().default(0),
  timeout: z.number().default(0),
  /** A beforeAll or afterAll hook; `range` indexes the job's test list. */
  hook: z
    .object({id: z.string(), range: z.tuple([z.number(), z.number()]), place: position.nullable()})
    .optional(),
  /** In a traced job, what started the code now running: a test's or hook's id, or `import`. */
  owner: z.string().optional(),
  /** A test has begun while timers or handles from earlier in the file were still open. */
  pendingWork: z.boolean().optional(),
  /** Bytes sent to stdout and stderr before this test began. */
  written: z.tuple([z.number(), z.number()]).optional(),
  /** The last console lines, once a test has logged more than the journal takes. */
  console: z.array(z.string()).optional(),
});

const testInfoSchema = z.object({
  id: z.string(),
  titlePath,
  /** Where the test is defined in the transformed file. */
  place: position.nullable(),
  /** Set when Jest itself would not run the test. */
  off: z.enum(['pending', 'todo']).optional(),
  concurrent: z.boolean().optional(),
});

const verdictSchema = z.looseObject({
  ancestorTitles: titlePath,
  title: z.string(),
  fullName: z.string(),
  status: z.enum(['passed', 'failed', 'skipped', 'pending', 'todo', 'disabled', 'focused']),
  duration: z.number().nullish(),
  failureMessages: z.array(z.string()),
  failureDetails: z.array(z.unknown()),
  location: position.nullish(),
});

/** What a stored verdict has beside Jest's fields. */
export const quarantineEntry = z.object({
  file: z.string(),
  project: z.string().optional(),
  /** Jest's full name. */
  test: z.string(),
  /** Its last day, in UTC. */
  until: z.string(),
  mode: z.enum(['run', 'skip']).optional(),
  owner: z.string().optional(),
  reason: z.string().optional(),
});

const testDetail = z.object({
  line: z.number().optional(),
  /** For a test that failed in some try: its console output, and the command that runs it again. */
  output: z.string().optional(),
  command: z.string().optional(),
  /** Of the tries before its last. */
  earlierErrors: z.array(z.string()).optional(),
  /** What we have added to its `failureMessages`. */
  notes: z.array(z.string()).optional(),
  /** The ids of the hooks that failed it, and how many of its snapshots did not match. */
  failedHooks: z.array(z.string()).optional(),
  unmatched: z.number().optional(),
  /** Set while it is in quarantine. With an `error` it failed, and that does not count. */
  quarantined: quarantineEntry
    .pick({until: true, mode: true, owner: true, reason: true})
    .extend({error: z.string().optional()})
    .optional(),
  /** For a failure, what `report --history` knows of it. */
  history: z.enum(['new', 'flaky', 'default-branch']).optional(),
});

/** How a file spent its time, in milliseconds. */
const phaseTimes = z.object({
  load: z.number(),
  hooks: z.number(),
  tests: z.number(),
  /** The same time divided more finely. Transforming and importing are taken out of whichever phase they were in. */
  parts: z
    .object({
      environment: z.number(),
      transform: z.number(),
      imports: z.number(),
      hooks: z.number(),
      tests: z.number(),
    })
    .optional(),
  /** The dearest. None is part of another. `place` is the line that requires it. */
  imports: z
    .array(z.object({name: z.string(), ms: z.number(), modules: z.number(), place: z.string().optional()}))
    .optional(),
  /** The slowest, each with all its calls. `titlePath` is that of its describe block. */
  slowHooks: z.array(z.object({type: z.string(), titlePath, ms: z.number(), calls: z.number()})).optional(),
});

const snapshotUse = z.object({
  name: z.string(),
  key: z.string(),
  outcome: z.enum(['added', 'matched', 'unmatched', 'updated']).nullable(),
  inline: z.boolean(),
  /** Present when the snapshot has to be written. */
  value: z.string().optional(),
  frame: z.looseObject({file: z.string()}).optional(),
});

const snapshotFile = z.object({
  path: z.string(),
  rootDir: z.string(),
  prettierPath: z.string().nullable(),
  updateSnapshot: z.enum(['all', 'new', 'none']),
});

const snapshotSummary = z.object({
  added: z.number(),
  matched: z.number(),
  unmatched: z.number(),
  updated: z.number(),
  unchecked: z.number(),
  uncheckedKeys: z.array(z.string()),
  fileDeleted: z.boolean(),
});

const consoleEntry = z.object({type: z.string(), message: z.string(), origin: z.string()});
const jobMode = z.enum(['first', 'resume', 'replay']);
/** See `Plan.purpose`. */
const jobPurpose = z.enum(['trace', 'absence', 'prelude', 'timeout']);

const planSchema = z.object({
  mode: jobMode,
  known: z.array(testInfoSchema).nullable(),
  skip: z.array(z.string()),
  only: z.array(z.string()).optional(),
  skipHooks: z.array(z.string()),
  serial: z.boolean(),
  snapshotNames: z.record(z.string(), z.array(z.string())),
  standIns: z
    .array(
      z.object({
        test: z.string().optional(),
        hook: z.string().optional(),
        message: z.string(),
        snapshotNames: z.array(z.string()),
      }),
    )
    .optional(),
  failing: z.record(z.string(), z.string()).optional(),
  mutedExits: z.array(z.string()).optional(),
});

export const journalSchema = z.discriminatedUnion('type', [
  z.object({type: z.literal('worker'), version, pid: z.number(), workerId: z.number()}),
  z.object({
    type: z.literal('job'),
    job: z.string(),
    file: z.string(),
    project: z.string(),
    /** The project's `displayName`, by which a command can select it. */
    displayName: z.string().optional(),
    mode: jobMode,
    serial: z.boolean(),
    purpose: jobPurpose.optional(),
    /** Under `retryFailed`, which retry of the file it belongs to. */
    retry: z.number().optional(),
    at: z.string(),
    memory,
    node: z.string().optional(),
    /** The addons that the worker's earlier jobs loaded. */
    addons: z.array(addon).optional(),
  }),
  z.object({
    type: z.literal('tests'),
    tests: z.array(testInfoSchema),
    snapshotFile: snapshotFile.nullable(),
    /** The file's source map; null if it has none, absent if that is not known. */
    sourceMap: z.string().nullish(),
    afterAllHooks: z.number().optional(),
    /** An afterEach or afterAll hook, or the environment, would act on a test's failure. */
    seesFailures: z.boolean().optional(),
    at: z.string().optional(),
    /** The keys in the snapshot file. Absent from a file's first job. */
    storedKeys: z.array(z.string()).optional(),
    /** Circus's tree could not be read, so each test gets its own `tests` record as it starts. */
    partial: z.boolean().optional(),
  }),
  z.object({
    type: z.literal('result'),
    id: z.string(),
    verdict: verdictSchema,
    snapshots: z.array(snapshotUse).optional(),
    /** A failure that jest.retryTimes was going to try again. */
    provisional: z.boolean().optional(),
    /** A stand-in threw an earlier crash, in place of the test or hook that died. */
    standIn: z.boolean().optional(),
    /** A hook failed, so the test's body did not run. */
    unreached: z.boolean().optional(),
    failedHooks: z.array(z.string()).optional(),
  }),
  z.object({
    type: z.literal('console'),
    id: z.string().nullable(),
    hook: z.string().optional(),
    entry: consoleEntry,
  }),
  // With an `id`, it is repeated in that test's result, if the test gets that far.
  z.object({
    type: z.literal('snapshot'),
    id: z.string().optional(),
    hook: z.string().optional(),
    use: snapshotUse,
  }),
  z.object({type: z.literal('passed'), hook: z.string()}),
  // The process survived the wait that replaced the test or hook with this `blamed.key`.
  z.object({type: z.literal('waited'), key: z.string()}),
  z.object({type: z.literal('child'), pid: z.number(), started: z.string()}),
  z.object({type: z.literal('addon'), addon}),
  // The call in progress, until the next such line. `unfollowed` names functions called too often to follow.
  z.object({
    type: z.literal('call'),
    call: call.nullable(),
    unfollowed: z.array(z.string()).optional(),
    /** By transformed file, if the call's stack is raw. */
    sourceMaps: z.record(z.string(), z.string()).optional(),
  }),
  z.object({type: z.literal('allocations'), sites: z.array(allocation), stack: z.string().optional()}),
  // The latest `expect` to begin. Null once there are too many to record.
  z.object({type: z.literal('expect'), stack: z.string().nullable()}),
  z.object({type: z.literal('stuck'), step: z.number(), stack: z.string()}),
  z.object({type: z.literal('finding'), finding: findingSchema}),
  // In the traced try of a timeout: the test or hook has ended, after this long.
  z.object({type: z.literal('watched'), ms: z.number()}),
  z.object({type: z.literal('saved'), summary: snapshotSummary}),
  z.object({type: z.literal('error'), message: z.string(), hook: z.string().optional()}),
  z.object({
    type: z.literal('fatal'),
    kind: z.enum(['exit', 'error', 'rejection']),
    code: z.number(),
    stack: z.string(),
    /** As in the marker. */
    owner: z.string().optional(),
    origin: origin.optional(),
    /** What the same callback had just done. */
    lateRequire: z.object(handleFields(z)).optional(),
  }),
  z.object({
    type: z.literal('end'),
    at: z.string(),
    error: z.string().optional(),
    ms: phaseTimes.optional(),
    /** The job was given up, to be run again in Jest's own process. */
    moved: z.boolean().optional(),
  }),
]);

const cause = z.object({
  kind: z.enum(['signal', 'exit', 'oom', 'hang', 'unknown']),
  signal: z.string().nullable(),
  exitCode: z.number().nullable(),
});

/** Finer than a cause's `kind`. */
const causeCode = z.enum([
  'signal',
  'oom',
  'hang',
  'exit-call',
  'native-exit',
  'uncaught-error',
  'unhandled-rejection',
  'cut-off',
  'unknown',
]);

const blamed = z.object({
  /** `tests` fail; `suspects` run again one at a time; an `entry` is added to the file's results. */
  kind: z.enum(['tests', 'suspects', 'entry']),
  /** Read it with `targetOf`. */
  key: z.string(),
  /** `occurrence` counts earlier tests with the same title path. */
  tests: z.array(z.object({id: z.string(), titlePath, occurrence: z.number()})),
  /** Title path of the extra entry, used when no test takes the failure. */
  entry: titlePath,
});

export const crashSchema = z.object({
  ...markerFacts,
  status: z.literal('crashed'),
  attempt: z.number(),
  crashedAt: z.string(),
  durationMs: z.number(),
  reason: z.string(),
  output: z.string(),
  cause,
  /** Read it with `codeOf`, which also handles lines that lack it. */
  code: causeCode.optional(),
  blamed,
  location: position.nullable(),
  /** The call site of process.exit or `call`, the uncaught error, or where the worker hung or filled its heap. */
  stack: z.string().optional(),
  call: call.omit({stack: true}).optional(),
  /** Set if native calls were followed: the last one to return, and functions called too often to follow. */
  followed: z.object({last: z.string().optional(), unfollowed: z.array(z.string())}).optional(),
  addons: z.array(addon).optional(),
  node: z.string().optional(),
  allocations: z.array(allocation).optional(),
  /** What started the code that did it, if that was not what was running. */
  origin: origin.optional(),
  /** What the crash is blamed on instead, if an experiment confirms that `origin` caused it. */
  lead: z.object({blamed, location: position.nullable(), command: z.string().optional()}).optional(),
  /** The experiment that moved the blame here. */
  movedBy: z.enum(['wait', 'absence']).optional(),
  /** Whether it is known which test, hook or import started the fatal code. */
  ownerKnown: z.boolean().optional(),
  /** As in the marker. */
  pendingWork: z.boolean().optional(),
  /** Since the file's tests began, or since the end of the earlier file that `origin` names. */
  elapsedMs: z.number().optional(),
  /** How its job ran. */
  traced: z.boolean().optional(),
  serial: z.boolean().optional(),
  /** Set when it is blamed for work that it left behind. `during` is the test that was running. */
  leftBehind: z.object({during: z.string().nullable()}).optional(),
  /** The `blamed.key` of an earlier line that turned out to be this crash. */
  supersedes: z.string().optional(),
  /** A require that Jest had just refused, since the file had ended. */
  lateRequire: z.object(handleFields(z)).optional(),
  /** Tests that had timed out in this job. */
  timedOut: z.array(z.string()).optional(),
  /** The file that holds what Node printed as it died. */
  dump: z.string().optional(),
  resumed: z.boolean(),
  earlierFiles: z.array(
    z.object({file: z.string(), memory: memory.optional(), endedAt: z.string().optional()}),
  ),
  memory: memory.optional(),
  /** The worker's resident memory when the runner last looked, and the limit of its container. */
  lastMemory: z
    .object({rss: z.number().optional(), agoMs: z.number().optional(), containerLimit: z.number().optional()})
    .optional(),
  /** The processes that the dead job had started, and that were then ended. */
  endedProcesses: z.array(z.object({pid: z.number(), command: z.string()})).optional(),
  /** The stack of the last `expect` to begin before the heap was full. */
  lastExpect: z.string().optional(),
  /** The time of death is unknown, so `durationMs` counts only up to the run's last recorded activity. */
  atLeast: z.boolean().optional(),
  command: z.string().optional(),
  /** What `file` is relative to; it tells apart packages that share a crash log. */
  rootDir: z.string().optional(),
  /** What a plugin's `crash` hook returned, and the message that it set. */
  decision: z.enum(['retry', 'fail', 'skip']).optional(),
  /** The decision to skip comes from the quarantine. */
  quarantined: z.boolean().optional(),
  message: z.string().optional(),
  /** True when a further try follows. */
  retried: z.boolean().optional(),
  /** True when a further try follows and `flakyCrashes: 'pass'` lets it pass. */
  mayPass: z.boolean().optional(),
  /** True when a further try follows only to trace it. */
  onlyToTrace: z.boolean().optional(),
});

const attemptReason = z.enum(['first', 'resume', 'confirm', 'trace', 'experiment', 'retry', 'earlier-run']);

const span = z.object({
  workerId: z.number(),
  start: z.number(),
  end: z.number(),
  died: z.boolean(),
  /** The id of a job that died, as in the crash log. */
  job: z.string().optional(),
  reason: attemptReason.optional(),
  /** It belongs to a further try, under `retryFailed`. */
  retry: z.boolean().optional(),
});

const fileReport = z.object({
  file: z.string(),
  project: z.string(),
  start: z.number(),
  end: z.number(),
  tests: z.array(verdictSchema.extend(testDetail.shape)),
  /** Everything Jest prints for the file's failures. */
  message: z.string(),
  /** A failure of the file rather than of a test. */
  error: z.string().optional(),
  snapshot: snapshotSummary.optional(),
  spans: z.array(span),
  ms: phaseTimes.optional(),
  /** For a file with an `error`, how to run it again. */
  command: z.string().optional(),
  /** It passed in an earlier run, and did not run again. */
  kept: z.boolean().optional(),
  /** A timer, a handle or a request of its own outlived it. */
  leftWork: z.boolean().optional(),
  /** An error struck it that came, or may have come, from work that an earlier file left. */
  hadLateError: z.boolean().optional(),
  /** The end of `error` is a failure of the run, such as in a fixture's teardown. */
  hasRunError: z.boolean().optional(),
  /** What Jest's reporters got. Stored only where a later run may keep the file. */
  console: z.array(consoleEntry).optional(),
});

/** What has to be the same for one run to continue another. */
const fingerprint = z.object({
  commit: z.string(),
  /** Absent from a release that did not store all that a kept file needs. */
  tree: z.string().optional(),
  /** A digest of each file that differs from the commit. */
  changes: z.record(z.string(), z.string()),
  /** A digest of each project's config. */
  configs: z.record(z.string(), z.string()),
  namePattern: z.string(),
  node: z.string(),
  jest: z.string(),
});

const place = {file: z.string(), project: z.string()};

/** One line of `inputs.jsonl`. It adds rows to a table, from row `first` on, and says which rows each file used. */
export const inputsSchema = z.object({
  version,
  first: z.number(),
  /** A digest of the answer, and then the question. */
  rows: z.array(z.array(z.string()).min(2)),
  /** `uses` has a bit for each row, deflated, in base64. */
  files: z.array(z.object({...place, uses: z.string()})),
});

/** What one run added to the result cache. */
export const cacheIndexSchema = z.object({
  version,
  at: z.string(),
  rootDir: z.string(),
  files: z.array(z.object(place)),
  /** These failed with the inputs of an earlier pass, so no earlier entry of theirs counts. */
  dropped: z.array(z.object(place)),
});

export const cachedReportsSchema = z.array(fileReport);

/** For `jest-abort why`. Each is the end of a sentence about the file. */
const reuse = z.object({
  ...place,
  keptBecause: z.string().optional(),
  ranBecause: z.string().optional(),
  /** How the file uses what has changed. */
  detail: z.string().optional(),
  notStoredBecause: z.string().optional(),
  /** That is something which cannot be seen into. */
  canBeVouchedFor: z.boolean().optional(),
});

/** How to start the same Jest again. */
const jestLaunchSchema = z.object({
  core: z.string(),
  cwd: z.string(),
  execArgv: z.array(z.string()),
  args: z.array(z.string()),
  /** Where the user typed their command, and what Jest takes test paths to be relative to. Both default to `cwd`. */
  typedIn: z.string().optional(),
  pathsFrom: z.string().optional(),
  /** The command that starts Jest, in place of `npx jest`; null if none is known. */
  program: z.array(z.string()).nullish(),
  nodeOptions: z.string().optional(),
  /** The `commandPrefix` option. */
  prefix: z.string().optional(),
});

export const runLogSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('run'),
    version,
    runId: z.string(),
    at: z.string(),
    pid: z.number(),
    host: z.string(),
    /** When process `pid` started, in the system's own units. It is needed because pids are reused. */
    started: z.string().optional(),
    /** The variables that name the CI job. */
    ci: z.record(z.string(), z.string()).optional(),
    /** Jest had not reached its tests. Such a run is removed once it does. */
    early: z.boolean().optional(),
    /** An `exit` line follows, unless Jest is killed. */
    tellsExit: z.boolean().optional(),
    rootDir: z.string(),
    jest: jestLaunchSchema.optional(),
    /** The name in the root directory's package.json, which tells packages from copies of one. */
    name: z.string().optional(),
    shard: z
      .object({
        shardIndex: z.number(),
        shardCount: z.number(),
        partition: z.string().optional(),
        /** The shards known to have no file, which may store no run. */
        empty: z.array(z.number()).optional(),
      })
      .optional(),
    crashLog: z.string().optional(),
    /** What git had checked out. */
    commit: z.string().optional(),
    branch: z.string().optional(),
    /** It is one of watch mode's runs. */
    watch: z.boolean().optional(),
    /** The `quarantine` option, from the root directory. */
    quarantine: z.string().optional(),
  }),
  z.object({type: z.literal('planned'), files: z.array(z.object({file: z.string(), project: z.string()}))}),
  z.object({type: z.literal('file'), report: fileReport}),
  // A try that another attempt was to follow. A later `file` line replaces all of a file's tries.
  z.object({type: z.literal('try'), report: fileReport, findings: z.array(findingSchema)}),
  z.object({type: z.literal('finding'), finding: findingSchema}),
  z.object({type: z.literal('fingerprint'), fingerprint}),
  // `sources` counts the files that Jest knows in each project.
  z.object({type: z.literal('settings'), settings, sources: z.record(z.string(), z.number())}),
  // The entries that were in force.
  z.object({type: z.literal('quarantine'), entries: z.array(quarantineEntry)}),
  z.object({type: z.literal('reuse'), files: z.array(reuse)}),
  // A death that fails nothing, or not yet. It is kept out of the crash log.
  // `doubted` is this format's word for unconfirmed.
  z.object({type: z.literal('death'), standing: z.enum(['doubted', 'overruled']), crash: crashSchema}),
  // What was running in a worker when Jest's own process died. `jest-abort run` runs it again.
  z.object({type: z.literal('cut-off'), crash: crashSchema}),
  z.object({type: z.literal('finished'), at: z.string(), interruptedBy: z.string().optional()}),
  // What fails the run and belongs to no test or file.
  z.object({type: z.literal('failure'), reason: z.string()}),
  z.object({type: z.literal('exit'), at: z.string(), status: z.number()}),
]);

const step = z.object({
  ...place,
  known: z.array(testInfoSchema).nullable(),
  /** All of them, if absent. */
  only: z.array(z.string()).optional(),
});

/** Some tests of some files, run in this order in one worker. */
export const experimentSchema = z.object({
  version: z.literal(1),
  jest: jestLaunchSchema,
  rootDir: z.string(),
  steps: z.array(step),
  /** What a second worker runs meanwhile. */
  beside: z.array(step).optional(),
  /** In place of this machine's own. */
  settings: settings.pick({timeZone: true, locale: true, seed: true, ci: true}).partial().optional(),
  /** Every core is kept busy meanwhile. */
  underLoad: z.boolean().optional(),
  /** How long the last file may wait for timers and other work that tests left behind. */
  lingerMs: z.number(),
  /** Wait after the file has ended: before that, circus would catch what such work throws. */
  lingersAfterFile: z.boolean().optional(),
  hangTimeout: z.number().optional(),
  /** Where to write a heap snapshot after the last file. */
  heapSnapshot: z.string().optional(),
});

/** Parts are stored once each, under a digest of their JSON: most files load the same sources, and use them alike. */
export const coverageSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('coverage'),
    version,
    rootDir: z.string(),
    cwd: z.string(),
    provider: z.enum(['babel', 'v8']),
    reporters: z.array(z.unknown()),
    threshold: z.record(z.string(), z.unknown()).optional(),
  }),
  z.object({type: z.literal('part'), id: z.string(), part: z.unknown()}),
  z.object({type: z.literal('file'), file: z.string(), project: z.string(), uses: z.array(z.string())}),
  // The sources in `collectCoverageFrom` that no file of this run loaded.
  z.object({type: z.literal('untested'), uses: z.array(z.string())}),
]);

export const plansSchema = z.object({
  version: z.literal(1),
  plans: z.record(z.string(), planSchema.nullable()),
});

/** Milliseconds by file. */
export const timingsSchema = z.object({
  version: z.literal(1),
  files: z.record(z.string(), z.number().nonnegative()),
});

export type Experiment = z.infer<typeof experimentSchema>;
export type AttemptReason = z.infer<typeof attemptReason>;
export type Blamed = z.infer<typeof blamed>;
export type Cause = z.infer<typeof cause>;
export type CauseCode = z.infer<typeof causeCode>;
export type ConsoleEntry = z.infer<typeof consoleEntry>;
export type Crash = z.infer<typeof crashSchema>;
export type FileReport = z.infer<typeof fileReport>;
export type JobMode = z.infer<typeof jobMode>;
export type JobPurpose = z.infer<typeof jobPurpose>;
export type JournalRecord = z.infer<typeof journalSchema>;
export type Marker = z.infer<typeof markerSchema>;
export type Memory = z.infer<typeof memory>;
export type Phase = z.infer<typeof phase>;

export type RunRecord = z.infer<typeof runLogSchema>;
export type SnapshotFile = z.infer<typeof snapshotFile>;
export type SnapshotSummary = z.infer<typeof snapshotSummary>;
export type SnapshotUse = z.infer<typeof snapshotUse>;
export type Span = z.infer<typeof span>;
export type TestInfo = z.infer<typeof testInfoSchema>;
export type TestDetail = z.infer<typeof testDetail>;
export type Verdict = z.infer<typeof verdictSchema> & TestDetail;
export type Fingerprint = z.infer<typeof fingerprint>;
export type CacheIndex = z.infer<typeof cacheIndexSchema>;
export type InputsRecord = z.infer<typeof inputsSchema>;
export type QuarantineEntry = z.infer<typeof quarantineEntry>;
export type Reuse = z.infer<typeof reuse>;
export type PhaseTimes = z.infer<typeof phaseTimes>;
export type CoverageRecord = z.infer<typeof coverageSchema>;
export type RecordOf<Type extends JournalRecord['type']> = Extract<JournalRecord, {type: Type}>;
export type UncountedDeath = Extract<RunRecord, {type: 'death'}>;
export type RunHeader = Extract<RunRecord, {type: 'run'}>;
export type Addon = z.infer<typeof addon>;
export type Allocation = z.infer<typeof allocation>;
export type Call = z.infer<typeof call>;
export type Origin = z.infer<typeof origin>;
export type JestLaunch = z.infer<typeof jestLaunchSchema>;
