import {types} from 'node:util';
import {carriable} from './json';

/** A thrown value in a form that JSON can carry, from which an Error can be built again. */
export type Packed = {value?: unknown} | PackedError;

interface PackedError {
  name: string;
  message: string;
  stack?: string | null;
  fields: object;
  cause?: Packed;
  errors?: Packed[];
}

function pack(thrown: unknown, ancestors: readonly unknown[] = []): Packed {
  if (ancestors.includes(thrown)) return {value: '[Circular]'};
  try {
    if (!isError(thrown, ancestors.length === 0)) return {value: carriable(thrown)};
    const {name, message, stack, cause, errors, ...fields} = thrown as Error & {errors?: unknown};
    const inner = (value: unknown): Packed => pack(value, [...ancestors, thrown]);
    return carriable({
      name,
      message,
      stack,
      fields: Array.isArray(errors) ? fields : {...fields, errors},
      cause: 'cause' in thrown ? inner(cause) : undefined,
      errors: Array.isArray(errors) ? errors.map(inner) : undefined,
    });
  } catch {
    // One of its getters threw.
    return {value: carriable(thrown)};
  }
}

/** A DOMException and ts-jest's type errors are not native. What is itself thrown needs only a stack. */
function isError(value: unknown, outermost: boolean): value is Error {
  if (types.isNativeError(value) || value instanceof Error) return true;
  return outermost && typeof (value as {stack?: unknown} | null | undefined)?.stack === 'string';
}

export function unpack(packed: Packed): unknown {
  if (!('fields' in packed)) return packed.value;
  const {name, message, stack, fields, cause, errors} = packed;
  const error = Object.assign(new Error(message, cause && {cause: unpack(cause)}), fields, {stack});
  const hidden = (value: unknown): PropertyDescriptor => ({value, configurable: true, writable: true});
  return Object.defineProperties(error, {
    name: hidden(name),
    ...(errors && {errors: hidden(errors.map(unpack))}),
  });
}

/** A test's errors, if any has a cause or inner errors: Jest prints those only from the real thing. */
export function packNested(errors: readonly unknown[] = []): Packed[] | undefined {
  const isNested = (error: unknown): boolean =>
    types.isNativeError(error) && ('cause' in error || 'errors' in error);
  return errors.some(isNested) ? errors.map(error => pack(error)) : undefined;
}
