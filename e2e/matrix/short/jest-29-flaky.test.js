const {IN_SHORT, passWith} = require('../support/everyday');

passWith({jest: '29.7', node: 24}, IN_SHORT.flaky);
