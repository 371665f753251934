const {default: Sequencer} = require('@jest/test-sequencer');

const isSlow = ({path}) => /(?:jest-29-\w+|older-jest|other-nodes|windows|git-url)\.test\.js$/.test(path);

/** Starts the longest files first. With no earlier run to go by, Jest would guess from their size. */
module.exports = class extends Sequencer {
  sort(tests) {
    return tests.toSorted((a, b) => isSlow(b) - isSlow(a));
  }
};
