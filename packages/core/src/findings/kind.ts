// What a kind of finding has to say about itself.
import type {z} from 'zod';
import {fullName} from '../text/names';
import {oneLine} from '../text/plain';

export type Zod = typeof z;
export type FindingLevel = 'off' | 'warn' | 'fail';

/** Takes zod as an argument, so that a worker can know every kind without loading it. */
export const fieldsOf = <Shape extends z.ZodRawShape>(shape: (zod: Zod) => Shape): ((zod: Zod) => Shape) =>
  shape;

export type Fields<Shape extends (zod: Zod) => z.ZodRawShape> = z.infer<z.ZodObject<ReturnType<Shape>>>;

export const commonFields = fieldsOf(z => ({
  file: z.string(),
  project: z.string(),
  /** The full name of the test. */
  test: z.string().nullable(),
  /** The user's line, as `path:line`. */
  place: z.string().optional(),
  /** Set by the runner, from the `findings` option. */
  level: z.enum(['warn', 'fail']).optional(),
}));

export type WithFields<Shape extends (zod: Zod) => z.ZodRawShape> = Fields<typeof commonFields> &
  Fields<Shape>;

export interface FindingKind<One, Level extends FindingLevel = FindingLevel> {
  title: string;
  /** The first is the default. */
  levels: readonly [Level, ...Level[]];
  /** One finding by itself. */
  describe(finding: One): string;
  /** For a kind that is about one test: what happened to it, such as `"adds" timed out`. */
  subject?(finding: One): string;
  /** For a kind whose findings are told together, in place of one line for each. */
  together?: {keyOf(finding: One): unknown; describe(findings: readonly One[]): string};
  /** False for a finding that is only a warning, whatever the level of its kind. */
  canFail?(finding: One): boolean;
  /** Where the terminal shows it: under the failure that it explains, under a heading when the run ends, or as the reason for its status. */
  shown: NoteRule<One> | {heading(findings: readonly One[]): string} | {asReason: true};
}

export interface NoteRule<One> {
  /** `titlePath` is empty for a failure of the file. */
  explains(note: One, titlePath: readonly string[], message: string): boolean;
  /** A later job's note with the same key replaces this one. */
  keyOf(note: One): unknown;
  /** Namesakes get one each, in order. */
  isOnePerFailure?: boolean;
  /** It explains several failures. */
  isShared?(note: One): boolean;
}

export const kindOf = <Shape extends (zod: Zod) => z.ZodRawShape, const Level extends FindingLevel>(
  fields: Shape,
  kind: FindingKind<WithFields<Shape>, Level>,
): FindingKind<WithFields<Shape>, Level> & {fields: Shape} => ({...kind, fields});

export const nameOfTest = (titlePath: readonly string[]): string =>
  titlePath.length > 0 ? `"${oneLine(fullName(titlePath))}"` : 'the file';

export const isSameTitle = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((title, index) => title === b[index]);
