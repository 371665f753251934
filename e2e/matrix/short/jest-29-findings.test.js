const {filesIn, passWith} = require('../support/everyday');

passWith({jest: '29.7', node: 24}, filesIn('findings'));
