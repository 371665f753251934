// On Windows, Jest before 30.4 looks for this name with a backslash, which passes by `exports`.
module.exports = require('./jest.preset.js');
