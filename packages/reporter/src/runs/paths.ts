// Stored paths may come from another system, so these work on text alone.
import {posix} from 'node:path';

export const slashed = (path: string): string =>
  path
    .replaceAll('\\', '/')
    .replace(/^(?:\.\/)+/, '')
    .replace(/^[a-z]:/, drive => drive.toUpperCase());

export const isAbsolute = (path: string): boolean => /^(?:[A-Z]:)?\//.test(path);
export const isUnder = (folder: string, path: string): boolean =>
  path.startsWith(`${folder.replace(/\/$/, '')}/`);

/** Keeps the separator that the root uses. */
export function joinTo(root: string, file: string): string {
  const joined = isAbsolute(file)
    ? file
    : (/^[\\/]{2}/.test(root) ? '/' : '') + posix.join(slashed(root), file);
  return root.includes('\\') ? joined.replaceAll('/', '\\') : joined;
}

export function commonFolder(folders: readonly string[]): string {
  let common = folders[0]?.split('/') ?? [];
  for (const folder of folders) {
    const parts = folder.split('/');
    const differs = common.findIndex((part, index) => part !== parts[index]);
    if (differs >= 0) common = common.slice(0, differs);
  }
  return common.join('/');
}
