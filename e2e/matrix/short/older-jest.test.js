const {IN_SHORT, SHORT_SET, passWith} = require('../support/everyday');

for (const jest of IN_SHORT.releases) passWith({jest, node: 24}, SHORT_SET);
