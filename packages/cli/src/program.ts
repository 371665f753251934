import {Command, InvalidArgumentError, Option} from 'commander';
import {lazy} from '#core/system';
import {check} from './check/command';
import {diagnose} from './diagnose/command';
import {flaky} from './history/flaky-command';
import {postprocess} from './postprocess/command';
import {add, list, remove} from './quarantine/command';
import {report} from './report/command';
import type {RunOptions} from './run/command';
import {slow} from './slow/command';
import {status} from './status/command';
import {why} from './why/command';

// Only the `run` command needs cross-spawn.
const supervisor = lazy(() => require('./run/command') as typeof import('./run/command'));

export function createProgram(): Command {
  const {version} = require('#package') as {version: string};
  const program = new Command('jest-abort')
    .description('Crash-safe Jest runs: supervise them, report on them, find what crashed them.')
    .version(version)
    .showHelpAfterError('Add --help for usage.')
    .enablePositionalOptions()
    .exitOverride();

  program
    .command('run')
    .description('supervise a whole Jest process, and continue after its death')
    .usage('[options] -- <command...>')
    .argument('<command...>', 'the command that starts Jest')
    .option('--max-runs <n>', 'how often to start it at most', wholeNumber, 5)
    .option('--clear-crash-log', 'empty the crash log first')
    .passThroughOptions()
    .action((command: string[], options: RunOptions) => supervisor().run(command, options));

  program
    .command('check')
    .description("list each of Jest's projects as protected or not, and fail if any is not")
    .argument('[args...]', "Jest's own arguments that choose its config, such as -c <file>")
    .allowUnknownOption()
    .action(check);

  program
    .command('status')
    .description('show what is running, or was when the run died')
    .argument('[dir]', 'the state folder')
    .action(status);

  program
    .command('why')
    .description('say why each file of the latest run ran, or was kept')
    .argument('[path...]', 'only these files or folders; without any, the reasons are grouped')
    .option('--dir <dir>', 'the state folder')
    .action(why);

  program
    .command('slow')
    .description("say where the latest run's time went: imports, files, hooks and tests")
    .argument('[dir...]', 'state folders; several are merged')
    .option('--json', 'print it as JSON')
    .action(slow);

  withOutputs(program.command('report'))
    .description('write reports from the latest run of each package')
    .option('--timings <file>', 'how long each file took, for jest-abort/sequencer; added to', path)
    .option('--coverage <dir>', "merge the runs' coverage into this folder, and check its thresholds", path)
    .addOption(
      new Option('--junit-classname <by>', "what a test case's classname is").choices(['test', 'file']),
    )
    .option('--fail', 'exit with 1 unless the whole run passed')
    .option('--history <file>', 'say what this history knows of each failure, and add the run to it', path)
    .option('--default-branch <name>', 'for --history; by default that of the repository')
    .argument('[dir...]', 'state folders; several are merged')
    .action(report);

  withOutputs(program.command('postprocess').option('--crash-log <file>', 'the crash log to read', path))
    .description('add logged crashes to existing reports')
    .action(postprocess);

  program
    .command('flaky')
    .description('list the flaky and quarantined tests in a history')
    .requiredOption('--history <file>', 'the file that report --history writes', path)
    .option('--since <days>', 'how far to look back, such as 30d or 4w', days, 90)
    .option('--json', 'print it as JSON')
    .action(flaky);

  const quarantine = program
    .command('quarantine')
    .description('edit the list of tests whose failure does not count');
  const ofFile = (name: string, description: string): Command =>
    quarantine
      .command(name)
      .description(description)
      .option('--file <file>', 'the quarantine file; by default that of the config', path)
      .option('--dir <dir>', 'the state folder');
  const ofTest = (name: string, description: string): Command =>
    ofFile(name, description)
      .argument('[path...]', "the test's file, or part of its name")
      .option('-t, --test-name-pattern <regex>', "matches the test's full name")
      .option('--project <name>', "the test's project");
  ofTest('add', 'quarantine one test of the latest run')
    .option('--days <n>', 'for how long', wholeNumber, 30)
    .addOption(new Option('--until <date>', 'its last day, as YYYY-MM-DD').conflicts('days'))
    .option('--owner <text>', 'who is to fix it')
    .option('--reason <text>', 'why it is flaky')
    .option('--skip', 'do not run it at all')
    .action(add);
  ofTest('remove', "end one test's quarantine").action(remove);
  ofFile('list', 'list the entries').action(list);

  program
    .command('diagnose')
    .description("find what really causes the latest run's crashes, failures and leaks")
    .argument('[path...]', 'only tests in these files or folders')
    .option('-t, --test-name-pattern <regex>', 'only tests whose full name matches')
    .option('--repeat <n>', 'run the chosen tests this often, and give the rate of failure', wholeNumber)
    .option('--dir <dir>', 'the state folder')
    .option('--json', 'print the findings as JSON')
    .option('--max-runs <n>', 'Jest runs to spend on each crash or failure', wholeNumber, 40)
    .option('--replay <file>', 'run a reproduction that diagnose saved')
    .action(diagnose);
  return program;
}

function withOutputs(command: Command): Command {
  return command
    .option('--json <file>', "JSON, shaped like Jest's --json", path)
    .option('--junit <file>', 'JUnit XML', path)
    .option('--csv <file>', 'CSV', path)
    .option('--html <file>', 'one self-contained page', path);
}

function path(text: string): string {
  if (text === '' || text.startsWith('--')) throw new InvalidArgumentError('It must be a file path.');
  return text;
}

function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number of 1 or more.');
  return Number(text);
}

function days(text: string): number {
  const [, count, unit] = /^([1-9]\d{0,3})([dw]?)$/.exec(text) ?? [];
  if (!count) throw new InvalidArgumentError('It must be a number of days or weeks, such as 30d or 4w.');
  return Number(count) * (unit === 'w' ? 7 : 1);
}
