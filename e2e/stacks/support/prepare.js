module.exports = require('../../matrix/support/prepare').prepareTarball;
