import {MUTE} from '#core/protocol';

/** Marks output that the runner has printed before. The `MUTE` marks go in the streams, so they stay in order. */
export class OutputMuter {
  readonly #repeats: ReadonlySet<string> | undefined;
  #on = false;

  constructor(repeats: readonly string[] | 'all') {
    this.#repeats = repeats === 'all' ? undefined : new Set([...repeats, 'load']);
  }

  update(running: readonly string[]): void {
    const on = running.length > 0 && running.every(key => this.#repeats?.has(key) ?? true);
    if (on === this.#on) return;
    this.#on = on;
    for (const stream of [process.stdout, process.stderr]) write.call(stream, on ? MUTE.on : MUTE.off);
  }
}

// Captured at load time, before a test can mock it.
// eslint-disable-next-line @typescript-eslint/unbound-method -- called with its stream
const write: (this: NodeJS.WriteStream, text: string) => boolean = process.stdout.write;
