import {inspect} from 'node:util';
import {PACKAGES_DIR} from '#core/system';
import {stackOf} from '#core/text';

const FOREIGN_FRAME = /[( ]node:|[\\/]node_modules[\\/](?:@jest|jest-util|pirates)[\\/]|\(<anonymous>\)/;
const MAX_DEPTH = 3;

/** What a fixture or a plugin threw, with its causes and without the frames that only called it. */
export function describeThrown(thrown: unknown, depth = 0): string {
  if (typeof thrown === 'string') return thrown;
  const {stack, cause, errors} = Object(thrown) as {stack?: unknown; cause?: unknown; errors?: unknown};
  if (typeof stack !== 'string') return inspect(thrown);
  const lines = stackOf(thrown)
    .split('\n')
    .filter(line => !/^\s+at /.test(line) || !(line.includes(PACKAGES_DIR) || FOREIGN_FRAME.test(line)));
  // Errors such as "fetch failed" give their reason only in `cause` or `errors`.
  const causes = [cause ?? [], Array.isArray(errors) ? errors : []].flat();
  const below =
    depth < MAX_DEPTH ? causes.map(inner => `Caused by: ${describeThrown(inner, depth + 1)}`) : [];
  return [...lines, ...below].join('\n');
}
