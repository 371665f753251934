const {convert} = require('./convert');

test('rejects an unknown currency', () => {
  expect(() => convert(10, 'XYZ')).toThrow();
});

test('converts to francs', () => {
  expect(convert(10, 'CHF')).toBe(20);
});
