import type {Verdict} from '#core/formats';
import type {Report} from '../runs/report';

export const FORMAT_NAMES = ['json', 'junit', 'csv', 'html'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];
/** The file to write or patch, for each format wanted. */
export type Outputs = Partial<Record<FormatName, string>>;

export interface WriteOptions {
  /** `'file'` makes each JUnit `classname` the file's path. By default it is the test's name, as in jest-junit. */
  junitClassname?: 'test' | 'file';
}

export interface Format {
  /** In pieces, because a large report does not fit in one string. */
  write(report: Report, options?: WriteOptions): Iterable<string>;
  /** Throws an Error that says why the text is not such a report. */
  open(text: string): Patchable;
}

/** An existing report, seen as a list of tests. */
export interface Patchable {
  entries: Entry[];
  /** Every file that the report names, with or without tests. */
  files: string[];
  /** Whether it names files by absolute path. */
  absolute: boolean;
  add(place: {file: string; project: string}, verdict: Verdict, at: number): void;
  text(): Iterable<string>;
}

export interface Entry {
  /** Undefined where the report does not say. */
  file: string | undefined;
  project?: string;
  /** The same for all tests of one run of one file, where the report keeps them together. */
  suite?: unknown;
  /** The title path joined by spaces; several if the format leaves that open. */
  names: readonly string[];
  /** The titles of the enclosing blocks, where the report gives them apart. */
  ancestors?: readonly string[];
  /** The report holds Jest's own results, as jest-junit's does. */
  fromJest?: boolean;
  status: 'passed' | 'failed' | 'other';
  /** Undefined where the report has no place for one. */
  message: string | undefined;
  fail(verdict: Verdict): void;
}
