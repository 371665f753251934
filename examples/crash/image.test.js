const {decode} = require('./image');

test('decodes a PNG', () => {
  expect(decode('PNG...')).toBe('png');
});

test('rejects an empty file', () => {
  expect(() => decode('')).toThrow();
});

test('decodes a GIF', () => {
  expect(decode('GIF...')).toBe('gif');
});
