import {attempt} from '../system/attempt';
import {PACKAGES_DIR} from '../system/own-files';
import type {Position} from './source-position';

const rawFrames = (_error: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

/** Circus has three frames between its handler and a plain `test()` call. */
const NEAR = 4;
const FAR = 20;

/**
 * Where the test file is calling from, when circus has called `handler`. Reads raw frames, and as few as
 * will do: formatting and source-mapping a stack for every test would cost more than all other recording.
 */
export function callerIn(testPath: string, handler: object | undefined): Position | null {
  const inFile = (site: NodeJS.CallSite): boolean => site.getFileName() === testPath;
  const frame =
    (handler && framesAbove(handler, NEAR).find(inFile)) ?? framesAbove(callerIn, FAR).find(inFile);
  return frame ? {line: frame.getLineNumber() ?? 1, column: frame.getColumnNumber() ?? 1} : null;
}

/** The file from which a running function was called, past any built-in function. */
export function callerOf(running: object): string | undefined {
  return framesAbove(running, NEAR).flatMap(site => site.getFileName() ?? [])[0];
}

export function filesOnStack(): string[] {
  return framesAbove(filesOnStack, Infinity).flatMap(site => site.getFileName() ?? []);
}

/** The one reader of raw stacks: up to `count` frames, from the caller of the function `running`. */
export function framesAbove(running: object, count: number): NodeJS.CallSite[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
  const {prepareStackTrace, stackTraceLimit} = Error;
  try {
    const holder: {stack?: NodeJS.CallSite[]} = {};
    Error.prepareStackTrace = rawFrames;
    Error.stackTraceLimit = count;
    Error.captureStackTrace(holder, running as () => void);
    return Array.isArray(holder.stack) ? holder.stack : [];
  } catch {
    return [];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Frames to keep from the top, and how far below them to look for the user's own. */
const DEPTH = {taken: 100, searched: 20_000, own: 8};

/** Not Node's, a package's or ours. `file` is a path or a URL. */
export const isUserFile = (file: string | null | undefined): boolean =>
  !!file && !/^node:|[\\/]node_modules[\\/]/.test(file) && !file.includes(PACKAGES_DIR);

const isOwn = (site: NodeJS.CallSite): boolean => isUserFile(site.getFileName());
const isOurs = (site: NodeJS.CallSite): boolean => site.getFileName()?.startsWith(PACKAGES_DIR) ?? false;

/** The current stack's frames. A library's deep recursion is cut short. */
export function sitesAbove(running: object): NodeJS.CallSite[] {
  const top = framesAbove(running, DEPTH.taken);
  const below =
    top.length < DEPTH.taken || top.some(isOwn) ? [] : framesAbove(running, DEPTH.searched).filter(isOwn);
  // Our own frames are never shown, and mapping one would load our source map.
  return [...top, ...below.slice(0, DEPTH.own)].filter(site => !isOurs(site));
}

/** Through the source maps that Jest installed. That reads files through `fs`, so it is not for a green run. */
export const stackAbove = (running: object): string => formatFrames(sitesAbove(running));

export const rawStack = (sites: readonly NodeJS.CallSite[]): string =>
  ['Error', ...sites.map((site: {toString(): string}) => `    at ${site.toString()}`)].join('\n');

export function formatFrames(sites: NodeJS.CallSite[]): string {
  const {prepareStackTrace} = Error as Partial<ErrorConstructor>;
  const mapped: unknown = attempt((): unknown => prepareStackTrace?.(new Error(), sites));
  // A library may have made stacks into something else altogether.
  return typeof mapped === 'string' && /\n\s+at /.test(mapped) ? mapped : rawStack(sites);
}
