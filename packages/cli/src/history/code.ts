// Names the code that a run tested, so that two runs of it can be told from a break and its fix.
import {execFileSync} from 'node:child_process';
import {createHash} from 'node:crypto';
import {readFileSync} from 'node:fs';
import {checkedOutCommit} from '#core/run-folder';
import {attempt} from '#core/system';
import type {RunReport} from '#reporter';

/** Untracked files that can be code. Reports and run folders lie about in a CI job too. */
const UNTRACKED = [
  ':/*.[jt]s',
  ':/*.[jt]sx',
  ':/*.[cm][jt]s',
  ':/*.snap',
  ':(top,exclude)*lcov-report/*',
  ':(top,exclude)*node_modules/*',
];

const git = (...args: string[]): string | undefined =>
  attempt(() =>
    execFileSync('git', ['--no-optional-locks', ...args], {
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
      stdio: 'pipe',
    }),
  );

/** Undefined if that is not known. `ownFile` is the history, which may be committed too. */
export function codeOf([run]: readonly RunReport[], ownFile: string): string | undefined {
  if (!run?.commit) return undefined;
  const tree = run.tree ?? git('rev-parse', '--verify', `${run.commit}^{tree}`)?.trim() ?? run.commit;
  const changes = run.changes
    ? Object.entries(run.changes).flat()
    : checkedOutCommit(process.cwd()) === run.commit
      ? changesHere(ownFile)
      : [];
  return createHash('sha256')
    .update(JSON.stringify([tree, changes]))
    .digest('base64url')
    .slice(0, 12);
}

/** A run that did not store its uncommitted changes is taken to have had those of now. */
function changesHere(ownFile: string): string[] {
  const diff = (...paths: string[]): string | undefined =>
    git('diff', 'HEAD', '--no-ext-diff', '--', ':/', ...paths);
  const untracked =
    git('ls-files', '-z', '--others', '--exclude-standard', '--', ...UNTRACKED)
      ?.split('\0')
      .filter(Boolean) ?? [];
  // git refuses a path outside the repository.
  const tracked = diff(`:(exclude,literal)${ownFile}`) ?? diff() ?? '';
  return [tracked, ...untracked.map(path => path + (attempt(() => readFileSync(path, 'utf8')) ?? ''))].filter(
    Boolean,
  );
}
