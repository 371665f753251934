// Edits the quarantine file.
import {existsSync} from 'node:fs';
import {resolve} from 'node:path';
import {type QuarantineEntry, readText} from '#core/formats';
import {projectOptions} from '#core/options';
import {dayAfter, dayOf, isInForce, nameOfEntry, quarantineFile, termsOf} from '#core/quarantine';
import {findRun, readStoredRun, type StoredRun} from '#core/run-folder';
import {attempt} from '#core/system';
import {notice, oneLine, relativePath, UserError} from '#core/text';
import {isEntry} from '#core/verdicts';
import {reportOfRun, writeAtomically} from '#reporter';
import {resolveConfig} from '../check/resolve-config';
import {choiceOf} from '../choosing/choice';

export interface QuarantineOptions {
  file?: string;
  dir?: string;
  testNamePattern?: string;
  project?: string;
}

export interface AddOptions extends QuarantineOptions, Pick<QuarantineEntry, 'owner' | 'reason'> {
  until?: string;
  days: number;
  skip?: boolean;
}

type Named = Pick<QuarantineEntry, 'file' | 'project' | 'test'>;

export function add(paths: string[], options: AddOptions): void {
  const {days, until = dayAfter(days), owner, reason, skip} = options;
  const run = readStoredRun(findRun(options.dir), notice);
  const {files} = reportOfRun(run, notice);
  const hasProjects = files.some(({project}) => project);
  const tests = files.flatMap(({file, project, tests}) =>
    // An entry of ours, such as for a crash on import, is no test.
    tests
      .filter(test => !isEntry(test))
      .map(({fullName: test}): Named => ({file, project: hasProjects ? project : undefined, test})),
  );
  const test = theOne(
    [...new Map(tests.map(one => [JSON.stringify(one), one])).values()],
    paths,
    options,
    rootOf(run),
    'test of the latest run',
  );
  const path = pathOf(options);
  const entries = entriesIn(path);
  const before = entries.find(
    entry =>
      entry.file === test.file &&
      entry.test === test.test &&
      (entry.project ?? test.project) === test.project,
  );
  const entry: QuarantineEntry = {
    ...test,
    ...before,
    until,
    owner: owner ?? before?.owner,
    reason: reason ?? before?.reason,
    mode: skip ? 'skip' : before?.mode,
  };
  quarantineFile().checkEntry(entry);
  if (!isInForce(entry, dayOf(Date.now()))) throw new UserError(`--until ${until} is in the past.`);
  save(path, [...entries.filter(one => one !== before), entry]);
  say([
    `${before ? 'Renewed' : 'Quarantined'} ${nameOfEntry(entry)} (${termsOf(entry)}) in ${relativePath('.', path)}.`,
  ]);
}

export function remove(paths: string[], options: QuarantineOptions): void {
  const path = pathOf(options);
  const entries = entriesIn(path);
  const run = latestRun(options);
  const entry = theOne(entries, paths, options, run ? rootOf(run) : process.cwd(), 'entry');
  save(
    path,
    entries.filter(one => one !== entry),
  );
  say([`Removed ${nameOfEntry(entry)} from ${relativePath('.', path)}.`]);
}

export function list(options: QuarantineOptions): void {
  const lines = entriesIn(pathOf(options)).map(entry => {
    const facts = [
      termsOf(entry),
      entry.mode === 'skip' && 'skipped',
      !isInForce(entry, dayOf(Date.now())) && 'ended',
    ];
    return `${nameOfEntry(entry)} (${facts.filter(Boolean).join(', ')})${entry.reason ? `: ${entry.reason}` : ''}`;
  });
  say(lines.length > 0 ? lines : ['No test is quarantined.']);
}

function theOne<One extends Named>(
  all: readonly One[],
  paths: readonly string[],
  {testNamePattern, project}: QuarantineOptions,
  rootDir: string,
  what: string,
): One {
  const choice = choiceOf(paths, testNamePattern, rootDir);
  if (!choice.narrows) throw new UserError("give the test's file, or its name with -t.");
  const [only, ...others] = all.filter(
    one => choice.has(one.file, one.test) && (project === undefined || (one.project ?? project) === project),
  );
  if (!only) throw new UserError(`no ${what} matches.`);
  if (others.length === 0) return only;
  const names = [only, ...others].slice(0, 10).map(one => oneLine(nameOfEntry(one)));
  throw new UserError(
    [`${others.length + 1} match. Choose one with a path, -t '^its full name$' or --project:`, ...names].join(
      '\n  ',
    ),
  );
}

const latestRun = ({dir}: QuarantineOptions): StoredRun | undefined =>
  attempt(() => readStoredRun(findRun(dir), () => undefined));

/** A run may have come from another machine. */
const rootOf = ({header: {rootDir}}: StoredRun): string => (existsSync(rootDir) ? rootDir : process.cwd());

function pathOf(options: QuarantineOptions): string {
  const given = options.file ?? process.env.JEST_ABORT_QUARANTINE?.trim();
  if (given) return resolve(given);
  const run = latestRun(options);
  if (run?.header.quarantine) return resolve(rootOf(run), run.header.quarantine);
  const {configs, globalConfig} = resolveConfig([]);
  const path = configs.map(config => projectOptions(config, globalConfig).quarantine).find(Boolean);
  if (!path)
    throw new UserError(
      "no quarantine file is set. Add the option quarantine: 'quarantine.json', or give --file.",
    );
  return path;
}

const entriesIn = (path: string): QuarantineEntry[] =>
  existsSync(path) ? quarantineFile().readQuarantine(path) : [];

function save(path: string, entries: readonly QuarantineEntry[]): void {
  const text = quarantineFile().quarantineText(entries);
  const isCrlf = existsSync(path) && readText(path).text.includes('\r\n');
  writeAtomically(path, [isCrlf ? text.replaceAll('\n', '\r\n') : text]);
}

const say = (lines: readonly string[]): unknown => process.stdout.write(`${lines.map(oneLine).join('\n')}\n`);
