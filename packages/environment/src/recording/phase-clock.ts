import type {PhaseTimes} from '#core/formats';
import type {CircusEvent} from '../internals/circus-tree';
import {now} from '../probes/clocks';

type Phase = 'load' | 'hooks' | 'tests';

/** Divides a job's time into loading, hooks and tests. The environment's teardown is none of them. */
export class PhaseClock {
  readonly #ms: PhaseTimes = {load: 0, hooks: 0, tests: 0};
  #phase: Phase | undefined = 'load';
  #since = now();

  handle({name}: CircusEvent): void {
    if (name === 'hook_start') this.#enter('hooks');
    else if (name === 'run_start' || name === 'hook_success' || name === 'hook_failure') this.#enter('tests');
    else if (name === 'run_finish') this.#enter(undefined);
  }

  times(): PhaseTimes {
    this.#enter(undefined);
    const {load, hooks, tests} = this.#ms;
    return {load: Math.round(load), hooks: Math.round(hooks), tests: Math.round(tests)};
  }

  #enter(phase: Phase | undefined): void {
    const at = now();
    if (this.#phase) this.#ms[this.#phase] += at - this.#since;
    [this.#phase, this.#since] = [phase, at];
  }
}
