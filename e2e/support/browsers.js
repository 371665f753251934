const {findProgram} = require('./process');

const BROWSERS = {
  chromium: {programs: ['chromium', 'chromium-browser']},
  // This channel drives an unpatched Firefox. From 1.65, Playwright needs a newer one than Debian's.
  firefox: {programs: ['firefox-esr', 'firefox'], channel: 'moz-firefox'},
};

/** `body` gets a function that starts the browser. The block is skipped where that is not installed. */
function describeIn(browser, title, body) {
  const {programs, channel} = BROWSERS[browser];
  const executablePath = programs.map(name => findProgram(name)).find(Boolean);
  const launch = () => require('playwright-core')[browser].launch({executablePath, channel});
  (executablePath ? describe : describe.skip)(`${title}, in ${browser}`, () => body(launch));
}

module.exports = {describeIn};
