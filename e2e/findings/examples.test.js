// Each piece of output in docs/findings.md is what the suite here prints, apart from its numbers.
// One that is marked `text` takes more than one run or worker, and has a test file of its own.
const {readFileSync} = require('node:fs');
const {project} = require('../support/project');
const {describeWithServers, withHttpServer} = require('../support/servers');

const CACHE = "require('./cache'); test('passes', () => {});";
const APM = "require('./apm'); test('passes', () => {});";

/** By the heading that it stands under: the files, and our options. */
const SUITES = {
  Timeouts: [
    {
      'checkout.js': `const pool = new (require('pg').Pool)({max: 1});
exports.query = async sql => (await pool.connect()).query(sql);
exports.charge = async function charge() {
  await pool.connect();
};`,
      'checkout.test.js': `const {charge, query} = require('./checkout');
test('rejects bad SQL', () => expect(query('selec')).rejects.toThrow());
test('charges', async () => {
  await charge();
}, 500);`,
    },
  ],
  'Open handles': [
    {
      'cache.js':
        "const Redis = require('ioredis');\nexports.redis = new Redis(process.env.REDIS_PORT, '127.0.0.1');",
      'metrics.js': 'exports.start = () =>\n  setInterval(() => {}, 60000);',
      'a.test.js': CACHE,
      'b.test.js': CACHE,
      'c.test.js': "test('starts metrics', () => void require('./metrics').start());",
      'd.test.js': `const pool = new (require('pg').Pool)();
test('reads', () => pool.query('select 1'));
test('locks', async () => void (await pool.connect()));`,
    },
  ],
  'Late errors': [
    {
      'a.test.js': "test('a', () => {\n  setTimeout(() => { throw new Error('too late'); }, 500);\n});",
    },
    {findings: {lateError: 'warn'}},
  ],
  'Changed state': [
    {
      'a.test.js': "test('blocks', () => void require('nock').disableNetConnect());",
      'b.test.js':
        "test('gets', () => new Promise((resolve, reject) => require('http').get(process.env.SITE, resolve).on('error', reject)));",
    },
  ],
  'Exit status': [
    {
      'action.js':
        "const core = require('@actions/core');\nmodule.exports = () =>\n  core.setFailed('no token');",
      'a.test.js': "test('complains', () => require('./action')());",
    },
  ],
  Memory: [
    {
      'apm.js': `const http = require('http'), {request} = http, spans = Array.from({length: 24}, () => new Array(131072).fill(0.5));
http.request = (...args) => request(spans.length && args);`,
      ...Object.fromEntries(Array.from({length: 14}, (_, n) => [`${n}.test.js`, APM])),
    },
    {execArgv: ['--max-old-space-size=256']},
  ],
};

const examples = readFileSync(require.resolve('../../docs/findings.md'), 'utf8')
  .split(/^## /m)
  .flatMap(section =>
    [...section.matchAll(/^```(\w*)\n([^]*?)^```/gm)].flatMap(([, language, text]) =>
      language ? [] : [[section.split('\n')[0], text]],
    ),
  );
const withoutNumbers = text =>
  text
    .replace(/[\d.]+ (?:m?s|times?)\b|\d+/g, 'N')
    .replace(/^ +/gm, '')
    .trim();

describeWithServers('the example under', env => {
  withHttpServer(env);

  test.each(examples)('%s', async (heading, text) => {
    const [files, abort] = SUITES[heading];
    const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
    const {stderr} = await project(files, {config, abort}).jest(['-i'], {env});

    expect(withoutNumbers(stderr)).toContain(withoutNumbers(text));
  });
});
