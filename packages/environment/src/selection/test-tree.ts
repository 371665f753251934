import type {Circus} from '@jest/types';
import type {Position, TestInfo} from '#core/formats';
import {type Collected, fullName, identify} from '#core/verdicts';

/** A file's tests in source order, with the ids they keep across loads. */
export class TestTree {
  readonly infos = new Map<Circus.TestEntry, TestInfo>();
  readonly list: TestInfo[];
  readonly #entries: Circus.TestEntry[] = [];
  readonly #blocks = new Map<Circus.DescribeBlock, {titlePath: string[]; range: [number, number]}>();

  constructor(
    state: Circus.State,
    places: WeakMap<object, Position | null>,
    known: readonly TestInfo[] | null,
  ) {
    const collected: Collected[] = [];
    const walk = (block: Circus.DescribeBlock, path: string[]): void => {
      const start = collected.length;
      for (const child of block.children) {
        const titlePath = [...path, child.name];
        if (child.type === 'describeBlock') walk(child, titlePath);
        else {
          this.#entries.push(child);
          const place = places.get(child) ?? null;
          collected.push({
            titlePath,
            place,
            off: offReason(child, titlePath, state),
            concurrent: child.concurrent || undefined,
          });
        }
      }
      this.#blocks.set(block, {titlePath: path, range: [start, collected.length]});
    };
    walk(state.rootDescribeBlock, []);
    this.list = identify(collected, known);
    this.#entries.forEach((test, index) => this.infos.set(test, this.list[index] as TestInfo));
  }

  get blocks(): Iterable<Circus.DescribeBlock> {
    return this.#blocks.keys();
  }

  describe(block: Circus.DescribeBlock): {titlePath: string[]; range: [number, number]} {
    return this.#blocks.get(block) ?? {titlePath: [], range: [0, 0]};
  }

  testsUnder(block: Circus.DescribeBlock): Circus.TestEntry[] {
    return this.#entries.slice(...this.describe(block).range);
  }

  /** Named after the first test under it, so it is as stable as that test's id. */
  hookId(hook: Circus.Hook, index: number = hook.parent.hooks.indexOf(hook)): string {
    const {titlePath, range} = this.describe(hook.parent);
    return `${hook.type}:${this.list[range[0]]?.id}:${titlePath.length}:${index}`;
  }

  /** Ids in the order Jest reports them, which --randomize changes. */
  reportedOrder(block: Circus.DescribeBlock): string[] {
    return block.children.flatMap(child =>
      child.type === 'test' ? (this.infos.get(child)?.id ?? '') : this.reportedOrder(child),
    );
  }
}

function offReason(
  test: Circus.TestEntry,
  titlePath: string[],
  {hasFocusedTests, testNamePattern}: Circus.State,
): TestInfo['off'] {
  const skipped =
    test.parent.mode === 'skip' || test.mode === 'skip' || (hasFocusedTests && test.mode === undefined);
  if (skipped || testNamePattern?.test(fullName(titlePath)) === false) return 'pending';
  return test.mode === 'todo' ? 'todo' : undefined;
}
