/** A mistake the user can fix. Its stack would only bury the message, so it has none. */
export class UserError extends Error {
  constructor(message: string) {
    super(`jest-abort: ${message}`);
    this.stack = this.message;
  }
}

export const errorWithoutStack = (message: string): Error =>
  Object.assign(new Error(message), {stack: message});

/** Works for errors from any realm, and for thrown values that are not errors. */
export function messageOf(error: unknown): string {
  const message = (error as {message?: unknown} | null | undefined)?.message;
  return typeof message === 'string' ? message : String(error);
}

export function stackOf(error: unknown): string {
  const stack = (error as {stack?: unknown} | null | undefined)?.stack;
  return typeof stack === 'string' && stack !== '' ? stack : messageOf(error);
}

/** For a message that goes inside another of ours. */
export const bareMessageOf = (error: unknown): string => messageOf(error).replace(/^jest-abort: /, '');
