const {rmSync} = require('node:fs');

/** `E2E_KEEP=1` leaves the test projects in place, to look at after a failure. */
module.exports = function uninstall() {
  if (process.env.E2E_KEEP) console.log(`Test projects are in ${process.env.E2E_ROOT}`);
  else rmSync(process.env.E2E_ROOT, {recursive: true, force: true});
};
