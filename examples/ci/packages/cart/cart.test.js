const {total} = require('./src/cart');

test('adds prices', () => expect(total([2, 3])).toBe(5));
