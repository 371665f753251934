import type {Marker} from '../formats/schemas';
import {duration, oneLine} from '../text/plain';

/** What a marker says is running, on one line. */
export function describeActivity({workerId, running, titlePath, file, phase}: Marker, ms: number): string {
  const names =
    running.length > 0 ? running.map(({test}) => test) : titlePath.length > 0 ? [titlePath.join(' ')] : [];
  const what = names.length > 0 ? `${names.map(name => `"${name}"`).join(', ')} in ` : '';
  return oneLine(`worker ${workerId}: ${what}${file} (phase ${phase}) for ${duration(ms)}`);
}
