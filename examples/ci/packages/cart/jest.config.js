module.exports = {displayName: 'cart', preset: 'jest-abort'};
