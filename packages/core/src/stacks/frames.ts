// Shows a stack so that the user's own code stands out.
import {PACKAGES_DIR} from '../system/own-files';
import {clip, plain, plural} from '../text/plain';

const INTERNAL_FRAME =
  /^\s*at (?:.*[( ])?(?:node:|(?:.*[\\/])?node_modules[\\/](?:@jest[\\/]|jest-|exit(?:-x)?[\\/]))|^\s*at (?:[^/\\]* \((?:<anonymous>|index \d+)\)|(?:eval \()?<anonymous>)/;
const SHOWN_LINES = 8;

const isFrame = (line: string): boolean => /^\s*at /.test(line);

/** Without those of Node, Jest and jest-abort. */
export function framesOf(stack: string): string[] {
  const lines = plain(stack)
    .split('\n')
    .map(line => clip(line, 400).trim());
  return lines.filter(line => isFrame(line) && !INTERNAL_FRAME.test(line) && !line.includes(PACKAGES_DIR));
}

export const libraryOf = (frame: string): string | undefined =>
  /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(frame)?.[1]?.replace('\\', '/');

/** Whether a message would show any frame of this stack. */
export const showsFrames = (stack: string): boolean => framesOf(stack).length > 0;

/** The innermost place in the user's own code, as `path:line:column`. */
export function innermostOwn(stack: string): string | undefined {
  const places = framesOf(stack)
    .filter(frame => !libraryOf(frame))
    .map(
      frame =>
        /^at (?:async )?(?:[^/\\]*? \()?(?:file:\/\/)?((?:\/|[A-Za-z]:\\).*:\d+:\d+)\)?$/.exec(frame)?.[1],
    );
  return places.find(Boolean);
}

/** The first of these stacks that has the user's own code in it, or else the first. */
export const withOwnCode = (...stacks: Array<string | undefined>): string | undefined =>
  stacks.find(stack => stack && innermostOwn(stack)) ?? stacks.find(Boolean);

/** A sentence that starts with `lead`, then the user's frames. Each run of library frames is one line. */
export function describeStack(lead: string, stack: string | undefined, rootDir: string): string[] {
  const frames = framesOf(stack ?? '').map(frame => withoutRoot(frame, rootDir));
  const first = frames.findIndex(frame => !libraryOf(frame));
  if (first < 0) return quoted(`${lead} at:`, frames.slice(0, 3));
  const lines: string[] = [];
  for (let index = first; index < frames.length;) {
    let end = index;
    while (libraryOf(frames[end] ?? '')) end++;
    lines.push(end > index ? `[${summary(frames.slice(index, end))}]` : (frames[index] ?? ''));
    index = Math.max(end, index + 1);
  }
  const inner =
    first > 0 ? ` under ${summary(frames.slice(0, first))}, the innermost ${frames[0]}, from` : ' at';
  return quoted(`${lead}${inner}:`, lines.slice(0, SHOWN_LINES));
}

/** What an error says, without its frames. */
export const headOf = (stack: string): string[] =>
  plain(stack)
    .split('\n')
    .filter(line => !isFrame(line))
    .slice(0, SHOWN_LINES)
    .map(line => clip(line, 400));

export const withoutRoot = (text: string, rootDir: string): string =>
  rootDir.length > 1 ? text.replaceAll(`${rootDir}/`, '').replaceAll(`${rootDir}\\`, '') : text;

const summary = (frames: readonly string[]): string =>
  `${plural(frames.length, 'frame')} in ${[...new Set(frames.map(libraryOf))].slice(0, 3).join(', ')}`;

export function quoted(heading: string, lines: readonly string[]): string[] {
  const shown = lines.filter(line => line !== '');
  return shown.length > 0 ? [heading, ...shown.map(line => `  | ${line}`)] : [];
}

/** An error in one line. For a matcher, that is what it expected and received. */
export function gistOf(error: string): string {
  const [first = '', ...rest] = headOf(plain(error))
    .map(line => line.trim())
    .filter(Boolean);
  const compared = rest.filter(line => /^(?:Expected|Received)[\w ]*: /.test(line)).slice(0, 2);
  const words = compared.map(line =>
    line.replace(
      /^(\w)([\w ]*): +/,
      (_, initial: string, more: string) => `${initial.toLowerCase()}${more} `,
    ),
  );
  return clip(words.length === 2 ? words.join(', ') : first, 200);
}
