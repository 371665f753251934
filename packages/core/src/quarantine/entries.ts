import type {QuarantineEntry} from '../formats/schemas';
import {lazy} from '../system/lazy';

const DAY_MS = 86_400_000;

/** This loads zod. */
export const quarantineFile = lazy(() => require('./file') as typeof import('./file'));

/** In UTC, so that every machine agrees. */
export const dayOf = (ms: number): string => new Date(ms).toISOString().slice(0, 10);
export const dayAfter = (days: number, from = Date.now()): string => dayOf(from + days * DAY_MS);
export const isInForce = ({until}: QuarantineEntry, today: string): boolean => until >= today;

/** An entry without a project is for the file in every project. */
export const entriesFor = (
  entries: readonly QuarantineEntry[],
  {file, project}: {file: string | null; project: string},
): QuarantineEntry[] =>
  entries.filter(entry => entry.file === file && (entry.project ?? project) === project);

export const nameOfEntry = ({
  file,
  project,
  test,
}: Pick<QuarantineEntry, 'file' | 'project' | 'test'>): string =>
  `${project ? `${project}: ` : ''}${file} › ${test}`;

export const termsOf = ({owner, until}: Pick<QuarantineEntry, 'owner' | 'until'>): string =>
  `${owner ? `${owner}, ` : ''}until ${until}`;
