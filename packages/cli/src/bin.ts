#!/usr/bin/env node
import {CommanderError} from 'commander';
import {plain, stackOf} from '#core/text';
import {createProgram} from './program';

const WRONG_USAGE = 2;

// Ignores EPIPE, as when the output is piped into `head`.
process.stdout.on('error', () => undefined);

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    const explained = error instanceof CommanderError;
    if (!explained) process.stderr.write(`${plain(stackOf(error))}\n`);
    process.exitCode = explained && error.exitCode === 0 ? 0 : WRONG_USAGE;
  });
