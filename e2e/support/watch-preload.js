// Lets Jest take keys without a terminal, and prints each file that it is told has changed.
const {realpathSync} = require('node:fs');
const {createRequire} = require('node:module');
const {relative} = require('node:path');

if (!process.send) {
  process.stdin.setRawMode = () => {};
  const core = createRequire(realpathSync(process.env.WATCHED_JEST)).resolve('@jest/core');
  const {prototype} = createRequire(core)('jest-haste-map').default;
  const {on} = prototype;
  prototype.on = function (name, listener) {
    return on.call(this, name, change => {
      for (const {filePath} of change.eventsQueue) console.error(`changed: ${relative('.', filePath)}`);
      listener(change);
    });
  };
}
