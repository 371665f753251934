import {z} from 'zod';

const pageTest = z.object({
  path: z.array(z.string()),
  status: z.enum(['passed', 'failed', 'skipped', 'todo', 'not run', 'quarantined']),
  /** Set for what Jest counts as no test. */
  entry: z.enum(['run failed', 'file not started', 'file failed']).optional(),
  ms: z.number().optional(),
  message: z.string().optional(),
  /** As Jest printed it, with its code frame. */
  printed: z.string().optional(),
  command: z.string().optional(),
  output: z.string().optional(),
  /** Set if it is flaky or was retried: the errors of its earlier tries, as far as they are known. */
  tries: z.array(z.string()).optional(),
  /** For a failure, what a history knows of it. */
  history: z.enum(['new', 'flaky', 'default-branch']).optional(),
  /** The terms of its quarantine. */
  quarantine: z.string().optional(),
  /** It failed only because the run ended around it. */
  cutOff: z.boolean().optional(),
  crash: z
    .object({
      cause: z.string(),
      recurrence: z.string(),
      culprit: z.string().optional(),
    })
    .optional(),
  /** The jobs that died of it, or were cut off in it. */
  jobs: z.array(z.string()).optional(),
});

const place = {file: z.string(), project: z.string()};

const pageFile = z.object({
  ...place,
  source: z.string(),
  spans: z.array(
    z.object({
      workerId: z.number(),
      start: z.number(),
      end: z.number(),
      died: z.boolean(),
      job: z.string().optional(),
      /** It belongs to a try that failed, and that another followed. */
      wasRetried: z.boolean().optional(),
    }),
  ),
  ms: z.object({load: z.number(), hooks: z.number(), tests: z.number()}).optional(),
  kept: z.boolean().optional(),
  tests: z.array(pageTest),
});

/** The data inside an HTML report. The page draws itself from it, and `postprocess` reads it back. */
export const pageSchema = z.object({
  version: z.literal(1),
  /** Left out of the paths in messages when they are shown. */
  rootDir: z.string().default(''),
  start: z.number(),
  end: z.number(),
  notes: z.array(z.string()),
  /** Nothing is missing, whatever the notes say. */
  whole: z.boolean().optional(),
  findings: z
    .array(
      z.object({
        title: z.string(),
        fails: z.boolean(),
        text: z.string(),
        /** `name` is a test's full name. */
        about: z.array(z.object({...place, name: z.string().optional()})).optional(),
      }),
    )
    .optional(),
  /** Where the time went, in words: the shares, and then the dearest imports and hooks. */
  time: z.object({shares: z.string(), items: z.array(z.object({...place, text: z.string()}))}).optional(),
  files: z.array(pageFile),
});

export type Page = z.infer<typeof pageSchema>;
export type PageFile = z.infer<typeof pageFile>;
export type PageTest = z.infer<typeof pageTest>;

export type PageFinding = NonNullable<Page['findings']>[number];

export interface Row {
  file: PageFile;
  test: PageTest;
  /** Among the tests of its title in its file, from 1. */
  number: number;
  /** The filters that show it. The last is its label. */
  kinds: string[];
  findings: PageFinding[];
}

/**
 * What the list shows. It is kept in the URL. `file` and `project` choose exactly one file, and `test` and `number` a test
 * in it. `death` is a mark on the timeline.
 */
export type View = Partial<
  Record<'q' | 'show' | 'file' | 'project' | 'test' | 'number' | 'death' | 'group' | 'sort', string>
>;

/** What the parts of the page's script share. Each part is sent as source text, so it can import nothing. */
export interface Tools {
  make: (tag: string, className: string, ...children: Array<Node | string>) => HTMLElement;
  byId: (id: string) => HTMLElement;
  time: (ms: number) => string;
  labelOf: (file: Pick<PageFile, 'file' | 'project'>) => string;
  viewOf: (file: Pick<PageFile, 'file' | 'project'>, row?: Row) => View;
  hashOf: (view: View) => string;
  /** Changes the list and goes to it. */
  show: (view: View) => void;
  linkTo: (view: View, text: string, className?: string) => HTMLElement;
}

export interface RowTools {
  rowFor: (row: Row, open: boolean) => HTMLElement;
  findingFor: (finding: PageFinding) => HTMLElement;
  /** What the row shows when it is open, apart from the lines of its code frame. */
  textOf: (row: Row) => string;
}
