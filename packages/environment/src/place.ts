import type {Position} from '../../core/dist/formats';

const rawFrames = (_error: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

/** Circus has three frames between its handler and a plain `test()` call. */
const NEAR = 4;
const FAR = 20;

/**
 * Where the test file is calling from, when circus has called `handler`. Reads raw frames, and as few as
 * will do: formatting and source-mapping a stack for every test would cost more than all other recording.
 */
export function callerIn(testPath: string, handler: object | undefined): Position | null {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
  const {prepareStackTrace, stackTraceLimit} = Error;
  try {
    Error.prepareStackTrace = rawFrames;
    const frame = (handler && frameIn(testPath, handler, NEAR)) ?? frameIn(testPath, callerIn, FAR);
    return frame ? {line: frame.getLineNumber() ?? 1, column: frame.getColumnNumber() ?? 1} : null;
  } catch {
    return null;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function frameIn(testPath: string, above: object, count: number): NodeJS.CallSite | undefined {
  const holder: {stack?: NodeJS.CallSite[]} = {};
  Error.stackTraceLimit = count;
  Error.captureStackTrace(holder, above as () => void);
  return holder.stack?.find(site => site.getFileName() === testPath);
}
