// A reproduction that no plain Jest command can give, because it needs some tests of several files in one process.
import {writeFileSync} from 'node:fs';
import {relative} from 'node:path';
import {type Experiment, readExperiment} from '#core/formats';
import {shellCommand} from '#core/system';
import {Experimenter} from './experimenter';
import {hasFailure} from './failures';

export function replayCommand(experiment: Experiment, saveAs: string): string {
  writeFileSync(saveAs, JSON.stringify(experiment));
  return shellCommand(['npx', 'jest-abort', 'diagnose', '--replay', relative('.', saveAs)]);
}

export async function replay(path: string): Promise<void> {
  const {crash, jobs} = await Experimenter.use(experimenter =>
    experimenter.observe(readExperiment(path), {show: true}),
  );
  process.exitCode = crash || jobs.some(hasFailure) ? 1 : 0;
}
