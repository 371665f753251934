const {SHORT_SET, passWith} = require('../support/everyday');

passWith({node: 26}, SHORT_SET);
