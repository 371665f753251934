// Asks Jest for its config.
import {spawnSync} from 'node:child_process';
import type {Config} from '@jest/types';
import {lastLines, UserError} from '#core/text';
import {jestBinary} from '../jest-binary';

interface Resolved {
  configs: Config.ProjectConfig[];
  globalConfig: Config.GlobalConfig;
}

export function resolveConfig(args: readonly string[], cwd = process.cwd()): Resolved {
  const command = [jestBinary(cwd), ...args, '--showConfig'];
  const {stdout, stderr, status} = spawnSync(process.execPath, command, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  // The config file may print too, before Jest's JSON or after it.
  const json = /^\{\n {2}"configs"[^]*?^\}/m.exec(stdout.replaceAll('\r\n', '\n'))?.[0];
  if (status !== 0 || !json)
    throw new UserError(['Jest could not read its config.', ...lastLines(stderr, 20)].join('\n  '));
  const resolved = JSON.parse(json) as Resolved;
  return {...resolved, configs: [resolved.configs].flat()};
}
