module.exports = {
  // In your own project, write 'jest-abort'.
  preset: '../../jest.preset.js',
};
