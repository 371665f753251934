import {lazy} from '#core/system';
import type {Format, FormatName} from './format';

/** Each is loaded on demand, with the libraries it needs. */
const FORMATS: Record<FormatName, () => Format> = {
  json: lazy<typeof import('./json')>(require, './json'),
  junit: lazy<typeof import('./junit')>(require, './junit'),
  csv: lazy<typeof import('./csv')>(require, './csv'),
  html: lazy<typeof import('./html')>(require, './html'),
};

export const formatNamed = (name: FormatName): Format => FORMATS[name]();
