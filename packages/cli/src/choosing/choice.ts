// Which tests the user has asked about.
import {existsSync} from 'node:fs';
import {join, resolve, sep} from 'node:path';
import {messageOf, UserError} from '#core/text';

export interface Choice {
  /** False if neither a path nor a name was given. */
  narrows: boolean;
  has(file: string, test: string | null): boolean;
}

/** A path is a file or folder, or else any part of one's name. The pattern is as for Jest's -t. */
export function choiceOf(paths: readonly string[], pattern: string | undefined, rootDir: string): Choice {
  let name: RegExp | undefined;
  try {
    name = pattern === undefined ? undefined : new RegExp(pattern, 'i');
  } catch (error) {
    throw new UserError(`-t takes a regular expression. ${messageOf(error)}`);
  }
  const isIn = (file: string, path: string): boolean =>
    existsSync(path)
      ? `${join(rootDir, file)}${sep}`.startsWith(join(resolve(path), sep))
      : file.includes(path.replaceAll('\\', '/'));
  return {
    narrows: paths.length > 0 || name !== undefined,
    has: (file, test) =>
      (paths.length === 0 || paths.some(path => isIn(file, path))) &&
      (!name || (test !== null && name.test(test))),
  };
}
