const {clip, duration, lastLines, oneLine, plain} = require('../src/text/plain');

test.each([
  ['\u001b[1;31mred\u001b[0m', 'red'],
  ['\u001b]8;;target\u0007link\u001b]8;;\u001b\\', 'link'],
  ['a\r\nb\tc', 'a\nb\tc'],
  ['\0\r\u001b\u009b', '\\u0000\\u000d\\u001b\\u009b'],
  ['😀 \ud83d \uffff', '😀 \\ud83d \\uffff'],
])('plain makes %j harmless', (text, expected) => {
  expect(plain(text)).toBe(expected);
});

test('oneLine spells out line breaks and tabs', () => {
  expect(oneLine('a\r\nb\tc')).toBe('a\\nb\\tc');
});

test('clip says how much it cut, and never cuts inside a character', () => {
  expect(clip('abc', 3)).toBe('abc');
  expect(clip('abcde', 3)).toBe('abc… [2 more characters cut]');
  expect(clip('ab😀c', 3)).toBe('ab… [3 more characters cut]');
});

test('lastLines drops blank lines, and says when there was more', () => {
  expect(lastLines('a\n\n \nb\n', 2)).toEqual(['a', 'b']);
  expect(lastLines('a\nb\nc', 2)).toEqual(['[earlier output cut]', 'b', 'c']);
  expect(lastLines('a', 2, true)).toEqual(['[earlier output cut]', 'a']);
  expect(lastLines('x'.repeat(1000), 1)[0]).toMatch(/^x{400}… /);
});

test('a duration is in milliseconds up to a second, and never negative', () => {
  expect([-5, 12.4, 1000, 61_240].map(duration)).toEqual(['0 ms', '12 ms', '1.0 s', '61.2 s']);
});
