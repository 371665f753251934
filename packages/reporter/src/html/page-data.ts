import {z} from 'zod';

const pageTest = z.object({
  path: z.array(z.string()),
  status: z.enum(['passed', 'failed', 'skipped', 'todo', 'not run', 'quarantined']),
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
      at: z.number().optional(),
    })
    .optional(),
});

const pageFile = z.object({
  file: z.string(),
  project: z.string(),
  source: z.string(),
  spans: z.array(z.object({workerId: z.number(), start: z.number(), end: z.number(), died: z.boolean()})),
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
  findings: z.array(z.object({title: z.string(), fails: z.boolean(), text: z.string()})).optional(),
  files: z.array(pageFile),
});

export type Page = z.infer<typeof pageSchema>;
export type PageFile = z.infer<typeof pageFile>;
export type PageTest = z.infer<typeof pageTest>;

export interface Row {
  file: PageFile;
  test: PageTest;
  /** The filters that show it: its status, and perhaps one such as `crashed`. */
  kinds: string[];
}

/** What the list shows. It is kept in the URL. `file` and `project` choose exactly one file, and `test` a test in it. */
export type View = Partial<Record<'q' | 'show' | 'file' | 'project' | 'test' | 'group' | 'sort', string>>;

/** Changes the list and goes to it. `note` stands above it. */
export type Show = (view: View, note?: string) => void;

/** What the parts of the page's script share. Each part is sent as source text, so it can import nothing. */
export interface Tools {
  make: (tag: string, className: string, ...children: Array<Node | string>) => HTMLElement;
  byId: (id: string) => HTMLElement;
  time: (ms: number) => string;
  labelOf: (file: PageFile) => string;
  viewOf: (file: PageFile, test?: PageTest) => View;
}

export interface RowTools {
  rowFor: (row: Row, open: boolean) => HTMLElement;
  /** What the row shows when it is open, apart from the lines of its code frame. */
  textOf: (row: Row) => string;
}
