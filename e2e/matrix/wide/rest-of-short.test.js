const {filesIn, IN_SHORT, SHORT_SET, passWith} = require('../support/everyday');
const {OLDER_JEST} = require('../support/tools');

const without = (all, done) => all.filter(one => !done.includes(one));

for (const jest of without(Object.keys(OLDER_JEST), IN_SHORT.releases)) passWith({jest, node: 24}, SHORT_SET);
passWith({jest: '29.7', node: 24}, without(filesIn('flaky'), IN_SHORT.flaky));
