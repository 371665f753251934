const {SHORT_SET, passWith} = require('../support/everyday');
const {OLDER_JEST} = require('../support/tools');

for (const jest of Object.keys(OLDER_JEST)) passWith({jest, node: 24}, SHORT_SET);
