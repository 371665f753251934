const {memoryRows} = require('../src/messages/memory-rows');

const memory = megabytes => ({heap: megabytes * 2 ** 20, rss: 2 * megabytes * 2 ** 20});
const earlierFiles = Array.from({length: 200}, (_, index) => ({
  file: `${index}.test.js`,
  memory: memory(index < 40 ? 50 + index : 850 + index),
}));
const rows = kind => memoryRows({earlierFiles, memory: memory(1049), file: 'last.test.js', cause: {kind}});

test('a long history keeps the file that leaked long ago, and accounts for the rest', () => {
  const shown = rows('oom');
  const counts = shown.map(row => Number(/^\[(\d+) files? cut\]$/.exec(row)?.[1] ?? 1));

  expect(shown.length).toBeLessThan(35);
  expect(shown).toContain('  890 MB heap  1780 MB in all  after 40.test.js (+801 MB)');
  expect(shown.at(-1)).toBe(' 1049 MB heap  2098 MB in all  at the start of last.test.js');
  expect(counts.reduce((sum, count) => sum + count)).toBe(201);
});

test('after a SIGKILL, growth is that of the whole process', () => {
  expect(rows('signal').join('\n')).toContain('after 40.test.js (+1602 MB)');
});
