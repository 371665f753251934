const {withAbort} = require('jest-abort/config');

// The only change to an ordinary monorepo config. The options are defaults for every package.
module.exports = withAbort({projects: ['<rootDir>/packages/*']}, {crashLog: 'crashes.jsonl'});
