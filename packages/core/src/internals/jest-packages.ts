// Jest's packages always come from the Jest that is running: a second copy at another version fails obscurely.
import {existsSync} from 'node:fs';
import {createRequire} from 'node:module';
import {dirname, join} from 'node:path';
import {UserError} from '../text/errors';
import {JEST_PATHS} from './jest-paths';

// Strict package managers resolve a package only from one that declares it.
const DECLARED_BY: Record<string, string> = {
  'jest-worker': 'jest-runner',
  'supports-color': 'jest-worker',
  'jest-docblock': 'jest-runner',
  '@jest/transform': 'jest-runner',
  'jest-environment-node': 'jest-runner',
  'jest-circus/runner': 'jest-config',
  '@jest/test-sequencer': 'jest-config',
  glob: 'jest-config',
  'babel-jest': 'jest-config',
  'istanbul-lib-coverage': '@jest/reporters',
  '@bcoe/v8-coverage': '@jest/reporters',
};

/** `require.cache` is missing where an ESM loader supplies the source, as Yarn Plug'n'Play's can. */
export const moduleCache = createRequire(__filename).cache;

let core: string | undefined;
let version: string | undefined;
const resolved = new Map<string, string>();

/** Sets which Jest to use, in a process that Jest did not start. */
export function useJest(path: string): void {
  core = path;
  version = undefined;
  resolved.clear();
}

/** The main file of the running Jest's @jest/core. */
export function jestCore(): string {
  return (core ??= findCore());
}

export function resolveFromJest(name: string): string {
  const owner = DECLARED_BY[name];
  const path = resolved.get(name) ?? createRequire(owner ? resolveFromJest(owner) : jestCore()).resolve(name);
  resolved.set(name, path);
  return path;
}

export function requireFromJest<Module>(name: string): Module {
  return require(resolveFromJest(name)) as Module;
}

export const isCircus = (testRunner: string): boolean =>
  /jest-circus[\\/](?:build[\\/])?runner\.js$/.test(testRunner);

/** Other tools read Jest configs too, or call Jest and then choose their own exit status. */
export const isJestCli = (): boolean => Object.keys(moduleCache).some(path => JEST_PATHS.cli.test(path));

export const jestVersion = (): string => (version ??= versionOf(jestCore()));
export const jestMajor = (): number => parseInt(jestVersion(), 10);

/** The newest minor release that our tests run on. */
export const NEWEST_TESTED = {major: 30, minor: 5};

/** On a newer Jest, the patches that only save time are off: what they rely on may have changed its meaning. */
export const isTestedJest = (): boolean =>
  jestMajor() < NEWEST_TESTED.major || Number(jestVersion().split('.')[1]) <= NEWEST_TESTED.minor;

export function checkJestVersion(): void {
  const found = versionOf(stockWorker() ?? jestCore());
  if (!/^(?:29\.(?:[4-9]|\d\d)|30)\./.test(found)) {
    throw new UserError(
      `Jest ${found} is not supported. Use Jest 29 (29.4 or later) or Jest 30, or remove jest-abort from the Jest config.`,
    );
  }
}

/** The one private file of Jest's that is loaded: jest-runner does not export the function that runs a file. */
export function testWorkerPath(): string {
  const path = join(dirname(resolveFromJest('jest-runner')), 'testWorker.js');
  if (!existsSync(path))
    throw new UserError(`Jest ${jestVersion()} has no ${path}, which is needed to run tests in workers.`);
  return path;
}

function versionOf(main: string): string {
  return (require(join(dirname(main), '../package.json')) as {version: string}).version;
}

/** Set in one of stock Jest's workers, which never load @jest/core. */
function stockWorker(): string | undefined {
  return Object.keys(moduleCache).find(path => /jest-runner[\\/]build[\\/]testWorker\.js$/.test(path));
}

function findCore(): string {
  // The first file of any release: its name differs between majors, and a config may load another Jest later.
  const running = Object.keys(moduleCache).find(path => /@jest[\\/]core[\\/]build[\\/]\w+\.js$/.test(path));
  if (running) return running;

  const worker = stockWorker();
  const candidates = [worker, join(process.cwd(), 'index.js'), __filename].flatMap(from => {
    try {
      return from ? createRequire(createRequire(from).resolve('jest')).resolve('@jest/core') : [];
    } catch {
      return [];
    }
  });
  const found = candidates.find(path => !worker || versionOf(path) === versionOf(worker)) ?? candidates[0];
  if (!found) throw new UserError('Jest was not found. Install jest in this project.');
  return found;
}
