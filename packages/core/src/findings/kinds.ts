// The table of all kinds. Their schema, levels, variables and words follow from it. A run's last lines are in this order.
import type {z} from 'zod';
import {changedState} from './changed-state';
import {exitCode} from './exit-code';
import {flaky} from './flaky';
import {commonFields, type FindingKind, type NoteRule, type WithFields, type Zod} from './kind';
import {lateError} from './late-error';
import {memory} from './memory';
import {neighbour} from './neighbour';
import {openHandle} from './open-handle';
import {otherSettings} from './other-settings';
import {slowImport} from './slow-import';
import {timeout} from './timeout';

const KINDS = {
  timeout,
  changedState,
  openHandle,
  lateError,
  memory,
  flaky,
  exitCode,
  neighbour,
  otherSettings,
  slowImport,
};

type Kinds = typeof KINDS;
export type FindingOf<Name extends keyof Kinds> = {
  [Each in Name]: WithFields<Kinds[Each]['fields']> & {kind: Each};
}[Name];
export type Finding = FindingOf<keyof Kinds>;
export type FindingLevels = {[Name in keyof Kinds]: Kinds[Name]['levels'][number]};
/** A finding that explains a failure. */
export type Note = Extract<Finding, {titlePath: string[]}>;

export const FINDING_KINDS = KINDS as unknown as Record<keyof Kinds, FindingKind<Finding>>;
export const KIND_NAMES = Object.keys(KINDS) as Array<keyof Kinds>;

export function findingSchemaFrom(zod: Zod): z.ZodType<Finding> {
  const [first, ...rest] = KIND_NAMES.map(name =>
    zod.object({...commonFields(zod), ...KINDS[name].fields(zod), kind: zod.literal(name)}),
  );
  return zod.discriminatedUnion('kind', [
    first as NonNullable<typeof first>,
    ...rest,
  ]) as unknown as z.ZodType<Finding>;
}

/** Undefined for a kind that is not shown under a failure. */
export function noteRuleOf({kind}: Finding): NoteRule<Finding> | undefined {
  const {shown} = FINDING_KINDS[kind];
  return 'explains' in shown ? shown : undefined;
}

export const isNote = (finding: Finding): finding is Note => noteRuleOf(finding) !== undefined;

export const describeFinding = (finding: Finding): string => FINDING_KINDS[finding.kind].describe(finding);
