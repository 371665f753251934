import type {Position} from '../../core/dist/formats';

const rawFrames = (_error: Error, frames: NodeJS.CallSite[]): NodeJS.CallSite[] => frames;

/**
 * Where the test file is calling from. Reads raw frames: formatting and source-mapping a stack for
 * every test would cost more than all the rest of the recording.
 */
export function callerIn(testPath: string): Position | null {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
  const {prepareStackTrace, stackTraceLimit} = Error;
  try {
    Error.prepareStackTrace = rawFrames;
    Error.stackTraceLimit = 16;
    const holder: {stack?: NodeJS.CallSite[]} = {};
    Error.captureStackTrace(holder, callerIn);
    const frame = holder.stack?.find(site => site.getFileName() === testPath);
    return frame ? {line: frame.getLineNumber() ?? 1, column: frame.getColumnNumber() ?? 1} : null;
  } catch {
    return null;
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
