const {resize} = require('./resize');

test('shrinks an image', () => {
  expect(resize({width: 400, height: 200}, 100)).toEqual({width: 100, height: 50});
});

test('rejects an empty image', () => {
  expect(() => resize({width: 0, height: 0}, 100)).toThrow();
});

test('enlarges an image', () => {
  expect(resize({width: 40, height: 20}, 100)).toEqual({width: 100, height: 50});
});
