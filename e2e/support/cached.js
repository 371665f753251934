// For tests of the result cache.
const {project} = require('./project');
const {IN_ORDER} = require('./stored');

const PASSES = "test('passes', () => {});";

/** A project with a result cache. `run` adds `ran`, the files that were not kept. */
function cached(files, {abort, config} = {}) {
  const made = project(files, {
    abort: {resultCache: '.test-cache', ...abort},
    config: {...IN_ORDER, ...config},
  });
  made.run = async (args = [], env = {}, options = {}) => {
    const result = await made.jest(args, {env, ...options});
    const lines = result.stderr.match(/^(?:PASS|FAIL) .*/gm) ?? [];
    const ran = lines
      .filter(line => !line.endsWith('(kept)'))
      .map(line => /[^\s/]+(?=\.test\.)/.exec(line)[0]);
    return {...result, ran: [...new Set(ran)].sort()};
  };
  made.ran = async (...given) => (await made.run(...given)).ran;
  made.why = async (...paths) => (await made.cli(['why', ...paths])).stdout.trimEnd();
  return made;
}

module.exports = {cached, PASSES};
