// Hands the coverage that shards stored to Jest's own CoverageReporter, as one unsharded run would have.
import {existsSync} from 'node:fs';
import {join, resolve} from 'node:path';
import type * as Reporters from '@jest/reporters';
import {requireFromJest} from '#core/internals';
import {packageName} from '#core/run-folder';
import {movePath, readCoverage, type StoredCoverage} from '#core/stored-coverage';
import {notice, oneLine, relativePath, UserError} from '#core/text';
import {type RunReport, runsByPackage, shardName, slashed} from '#reporter';

/** With several packages, each gets a folder under `dir`. `onMissed` is told of thresholds that were missed. */
export async function mergeCoverage(
  runs: readonly RunReport[],
  dir: string,
  onMissed: (reason: string) => void,
): Promise<void> {
  const packages = runsByPackage(runs)
    .map(ofPackage =>
      ofPackage
        .filter(({files}) => files.length > 0)
        .map(run => ({run, stored: readCoverage(run.folder, notice)})),
    )
    .filter(shards => shards.some(({stored}) => stored));
  if (runs.every(({files}) => files.length === 0)) return notice('no test ran, so there is no coverage.');
  if (packages.length === 0)
    throw new UserError('no run holds coverage. Run Jest with --coverage, under the preset or the runner.');
  for (const shards of packages) {
    const all = shards.map(({run, stored}) => {
      if (!stored)
        throw new UserError(
          `${run.folder} holds no coverage, though other shards do. Run each with --coverage.`,
        );
      if (!stored.untested)
        notice(
          `warning: ${shardName(run.shard) ?? run.runId} did not get to its coverage report, so files that no test loads may be missing.`,
        );
      return stored;
    });
    const {name, rootDir} = shards[0]?.run as RunReport;
    const folder =
      packages.length > 1 ? (name ?? slashed(rootDir).split('/').at(-1) ?? '').replace(/[^\w@-]+/g, '-') : '';
    const missed = await writeCoverage(all, resolve(dir, folder), name);
    if (missed) onMissed(missed);
  }
}

async function writeCoverage(
  shards: readonly StoredCoverage[],
  coverageDirectory: string,
  name: string | undefined,
): Promise<string | undefined> {
  const {config} = shards[0] as StoredCoverage;
  if (shards.some(shard => shard.config.provider !== config.provider))
    throw new UserError('the shards used different values of coverageProvider.');
  const rootDir = localRoot(shards, name);
  const globalConfig = {
    rootDir,
    coverageDirectory,
    coverageProvider: config.provider,
    coverageReporters: config.reporters,
    coverageThreshold:
      config.threshold &&
      Object.fromEntries(
        Object.entries(config.threshold).map(([group, limits]) => [
          movePath(group, {from: config.rootDir, to: rootDir}),
          limits,
        ]),
      ),
  };
  const {CoverageReporter} = requireFromJest<typeof Reporters>('@jest/reporters');
  const reporter = new CoverageReporter(globalConfig as Reporters.Config.GlobalConfig, {
    firstRun: true,
    previousSuccess: true,
  });
  // The report's own summary says it.
  reporter.log = () => undefined;
  const add = (shard: StoredCoverage, uses: readonly string[]): void =>
    reporter.onTestResult({} as Reporters.Test, shard.load(uses, rootDir) as Reporters.TestResult);
  const loaded = new Set<string>();
  for (const shard of shards) {
    for (const uses of shard.files.values()) add(shard, uses);
    for (const use of new Set([...shard.files.values()].flat())) loaded.add(shard.pathOf(use, rootDir));
  }
  // A source that one shard did not test may have been loaded, or listed already, by another.
  for (const shard of shards) {
    const untested = shard.untested?.filter(use => !loaded.has(shard.pathOf(use, rootDir))) ?? [];
    for (const use of untested) loaded.add(shard.pathOf(use, rootDir));
    add(shard, untested);
  }

  const missing = [...loaded].filter(path => !existsSync(path)).map(path => relativePath(rootDir, path));
  if (missing.length > 0)
    notice(
      oneLine(
        `warning: these sources are not here, so their figures are counted but their lines cannot be shown: ${missing.slice(0, 10).join(', ')}${missing.length > 10 ? ` and ${missing.length - 10} more` : ''}. Generate them first.`,
      ),
    );

  // Jest takes a threshold's path to be relative to the working directory.
  const [cwd, theirs] = [process.cwd(), movePath(config.cwd, {from: config.rootDir, to: rootDir})];
  const results = {} as Reporters.AggregatedResult;
  process.chdir(existsSync(theirs) ? theirs : rootDir);
  try {
    await reporter.onRunComplete(new Set(), results);
  } finally {
    process.chdir(cwd);
  }
  if (!results.coverageMap) throw new UserError(`the coverage could not be written to ${coverageDirectory}.`);
  return reporter.getLastError()?.message;
}

/** Where the sources are on this machine: at or under the working directory, or else where a shard had them. */
function localRoot(shards: readonly StoredCoverage[], name: string | undefined): string {
  const roots = shards.map(({config}) => config.rootDir);
  const parts = slashed(roots[0] ?? '').split('/');
  const below = parts.map((_, index) => join(process.cwd(), ...parts.slice(parts.length - index)));
  const samples = shards.flatMap(shard =>
    [...shard.files.values()]
      .flatMap(uses => uses.slice(0, 3))
      .concat(shard.untested ?? [])
      .slice(0, 20)
      .map(use => ({shard, use})),
  );
  const missingUnder = (root: string): string[] =>
    samples.map(({shard, use}) => shard.pathOf(use, root)).filter(path => !existsSync(path));
  // A generated source may be missing from a fresh checkout.
  const [found] = [...below, ...roots]
    .filter(root => existsSync(root) && packageName(root) === name)
    .filter(root => missingUnder(root).length < samples.length || samples.length === 0 || name !== undefined)
    .sort((a, b) => missingUnder(a).length - missingUnder(b).length);
  if (!found)
    throw new UserError(
      `the sources of ${name ?? roots[0]} are not here. Run report --coverage in a checkout of the commit that was tested.`,
    );
  return found;
}
