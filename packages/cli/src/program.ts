import {Command, InvalidArgumentError} from 'commander';
import type * as Diagnose from './diagnose/command';

/** Each command loads its own code, so that none pays for another's libraries. */
export function createProgram(): Command {
  const {version} = require('../../../package.json') as {version: string};
  const program = new Command('jest-abort')
    .description('Crash-safe Jest runs: supervise them, report on them, find what crashed them.')
    .version(version)
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();

  program
    .command('diagnose')
    .description("find what really causes the latest run's crashes")
    .option('--dir <dir>', 'the state folder')
    .option('--json', 'print the findings as JSON')
    .option('--max-runs <n>', 'Jest runs to spend on each crash', wholeNumber, 40)
    .option('--replay <file>', 'run a reproduction that diagnose saved')
    .action((options: Diagnose.DiagnoseOptions) =>
      (require('./diagnose/command') as typeof Diagnose).diagnose(options),
    );
  return program;
}

function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number of 1 or more.');
  return Number(text);
}
