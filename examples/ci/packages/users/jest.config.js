module.exports = {displayName: 'users', preset: 'jest-abort'};
