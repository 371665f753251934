import {lazy} from '#core/system';
import type {Format, FormatName} from './format';

/** Each is loaded with its libraries: zod, xmldom or the two for CSV. */
export const FORMATS: Record<FormatName, () => Format> = {
  json: lazy(() => require('./json') as typeof import('./json')),
  junit: lazy(() => require('./junit') as typeof import('./junit')),
  csv: lazy(() => require('./csv') as typeof import('./csv')),
  html: lazy(() => require('./html') as typeof import('./html')),
};
