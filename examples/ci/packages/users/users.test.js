const {initials} = require('./src/users');

test('shortens a name', () => expect(initials('Test User')).toBe('TU'));
