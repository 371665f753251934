const {SHORT_SET, passWith} = require('../support/everyday');

for (const node of [20, 26]) passWith({node}, SHORT_SET);
