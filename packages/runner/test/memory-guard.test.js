const {MemoryGuard} = require('../src/health/memory-guard');

/** Slots take files in turn. Each worker starts at `base` and keeps `step` more with each file. */
function simulate({limit, slots, files, base, step}) {
  const sizes = new Map(Array.from({length: slots}, (_, index) => [index + 1, 0]));
  const guard = new MemoryGuard(limit, slots, slot => sizes.get(slot) ?? 0);
  const seen = {peak: 0, replaced: 0};
  for (let turn = 0; turn < files; turn++) {
    const slot = [...sizes.keys()][turn % sizes.size];
    sizes.set(slot, (sizes.get(slot) || base) + step);
    seen.peak = Math.max(
      seen.peak,
      [...sizes.values()].reduce((sum, size) => sum + size),
    );
    const action = guard.afterFile(slot, {file: `f${turn}`, bytes: sizes.get(slot)});
    if (!action) continue;
    guard.reset(slot);
    if (action === 'idle') sizes.delete(slot);
    else sizes.set(slot, 0);
    seen.replaced++;
  }
  return {...seen, open: sizes.size};
}

test.each([1, 2, 3, 4])('with %d slots, leaking files stay under the limit', slots => {
  const {peak, replaced} = simulate({limit: 600, slots, files: 40, base: 70, step: 60});

  expect(peak).toBeLessThanOrEqual(600);
  expect(replaced).toBeGreaterThan(0);
});

test('nothing is done while there is room', () => {
  expect(simulate({limit: 6000, slots: 4, files: 40, base: 70, step: 60})).toMatchObject({
    replaced: 0,
    open: 4,
  });
});

test('slots are left idle when fresh workers do not fit, but never the last', () => {
  expect(simulate({limit: 50, slots: 4, files: 40, base: 70, step: 0}).open).toBe(1);
});
