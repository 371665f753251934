import {z} from 'zod';

const pageTest = z.object({
  path: z.array(z.string()),
  status: z.enum(['passed', 'failed', 'skipped', 'todo', 'not run']),
  ms: z.number().optional(),
  message: z.string().optional(),
  /** It failed only because the run ended around it. */
  cutOff: z.boolean().optional(),
  crash: z.object({cause: z.string(), recurrence: z.string(), culprit: z.string().optional()}).optional(),
});

const pageFile = z.object({
  file: z.string(),
  project: z.string(),
  source: z.string(),
  spans: z.array(z.object({workerId: z.number(), start: z.number(), end: z.number(), died: z.boolean()})),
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
  findings: z.array(z.object({title: z.string(), fails: z.boolean(), text: z.string()})).optional(),
  files: z.array(pageFile),
});

export type Page = z.infer<typeof pageSchema>;
export type PageFile = z.infer<typeof pageFile>;
export type PageTest = z.infer<typeof pageTest>;

export interface Row {
  file: PageFile;
  test: PageTest;
}

/** What the parts of the page's script share. Each part is sent as source text, so it can import nothing. */
export interface Tools {
  make: (tag: string, className: string, ...children: Array<Node | string>) => HTMLElement;
  byId: (id: string) => HTMLElement;
  time: (ms: number) => string;
  rowFor: (row: Row, open: boolean) => HTMLElement;
}
