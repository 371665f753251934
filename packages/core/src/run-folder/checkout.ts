// What git has checked out, read from its files: starting git would slow every run.
import {existsSync, readFileSync} from 'node:fs';
import {dirname, join, resolve} from 'node:path';
import {attempt} from '../system/attempt';

const USUAL_DEFAULTS = ['main', 'master'];
const HASH = /^[\da-f]{40,64}$/;

const read = (...parts: string[]): string | undefined =>
  attempt(() => readFileSync(join(...parts), 'utf8').trim());

/** Undefined outside git, unless CI names the commit. */
export function checkedOutCommit(from: string): string | undefined {
  const gitDir = gitDirAbove(from);
  const head = gitDir && read(gitDir, 'HEAD');
  const ref = head?.replace(/^ref: /, '');
  const common = gitDir && resolve(gitDir, read(gitDir, 'commondir') ?? '.');
  const packed = (): string | undefined =>
    common &&
    read(common, 'packed-refs')
      ?.split('\n')
      .find(line => line.endsWith(` ${ref}`))
      ?.split(' ')[0];
  const commit = !ref || !common || HASH.test(ref) ? ref : (read(common, ref) ?? packed());
  return [commit, process.env.GITHUB_SHA, process.env.CI_COMMIT_SHA].find(hash => hash && HASH.test(hash));
}

/** CI checks out a commit and names the branch. A fork's pull request may call its branch `main`. */
export function checkedOutBranch(from: string): string | undefined {
  const {
    GITHUB_HEAD_REF: head,
    GITHUB_REF_NAME,
    CI_COMMIT_REF_NAME,
    BITBUCKET_BRANCH,
    CIRCLE_BRANCH,
    BUILDKITE_BRANCH,
  } = process.env;
  const named = [
    head && !USUAL_DEFAULTS.includes(head) && head,
    GITHUB_REF_NAME,
    CI_COMMIT_REF_NAME,
    BITBUCKET_BRANCH,
    CIRCLE_BRANCH,
    BUILDKITE_BRANCH,
  ];
  return (
    named.find(Boolean) || /^ref: refs\/heads\/(.+)/.exec(read(gitDirAbove(from) ?? from, 'HEAD') ?? '')?.[1]
  );
}

/** The names that the default branch may have. */
export function defaultBranches(from: string): string[] {
  const ofOrigin = /^ref: refs\/remotes\/origin\/(.+)/.exec(
    read(gitDirAbove(from) ?? from, 'refs/remotes/origin/HEAD') ?? '',
  )?.[1];
  const known = process.env.CI_DEFAULT_BRANCH || ofOrigin;
  return known ? [known] : USUAL_DEFAULTS;
}

/** A submodule is part of the repository around it. */
function gitDirAbove(dir: string): string | undefined {
  const path = join(dir, '.git');
  const linked = read(path)?.replace(/^gitdir: /, '');
  const isSubmodule = linked !== undefined && /[\\/]\.git[\\/](?:.+[\\/])?modules[\\/]/.test(linked);
  if (existsSync(path) && !isSubmodule) return resolve(dir, linked ?? '.git');
  return dir === dirname(dir) ? undefined : gitDirAbove(dirname(dir));
}
