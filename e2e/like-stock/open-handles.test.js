const {project} = require('../support/project');

const SEQUENCER = `module.exports = class {
  sort(tests) { return tests.toSorted((a, b) => a.path.localeCompare(b.path)); }
  cacheResults() {}
};`;
const SERVER = "await new Promise(resolve => server.listen(0, '127.0.0.1', resolve));";
const file = body => `test('passes', async () => { const server = require('net').createServer(); ${body} });`;
const run = (files, args) =>
  project({...files, 'by-name.js': SEQUENCER}, {config: {transform: {}, testSequencer: './by-name.js'}}).jest(
    args,
  );
const named = ({stderr}) => (stderr.match(/^ {2}\S+\.test\.js: .*/gm) ?? []).map(line => line.trim()).sort();

test.each([['--runInBand'], ['--maxWorkers=2']])(
  'names the files that keep a worker from exiting, and the kinds of handle, with %s',
  async flag => {
    const result = await run(
      {
        'a-clean.test.js': file(`${SERVER} server.close(); setInterval(() => {}, 1000).unref();`),
        'b-timer.test.js': file('setInterval(() => {}, 1000);'),
        'c-server.test.js': file(SERVER),
        'd-both.test.js': file(`${SERVER} setTimeout(() => {}, 600000);`),
        'e-clean.test.js': file(`console.log('out'); process.stderr.write('err\\n'); void process.stdin;`),
      },
      [flag],
    );

    expect(result.stderr.match(/failed to exit gracefully/g)).toHaveLength(1);
    expect(named(result)).toEqual([
      'b-timer.test.js: Timeout',
      'c-server.test.js: Server',
      'd-both.test.js: Server, Timeout',
    ]);
    expect(result.status).toBe(0);
  },
);

test('does not name a file whose server closed after it had finished', async () => {
  const result = await run(
    {
      // A core module is the one object that all of a worker's files share.
      'a-late.test.js': file(
        `${SERVER} require('os').finish = () => new Promise(resolve => server.close(resolve));`,
      ),
      'b-leak.test.js': file(`${SERVER} await require('os').finish();`),
    },
    ['--runInBand'],
  );

  expect(named(result)).toEqual(['b-leak.test.js: Server']);
});

test('says nothing when what was left open ends by itself', async () => {
  const result = await run({'a.test.js': file(`${SERVER} server.close(); setImmediate(() => {});`)}, []);

  expect(result.verdicts).toEqual(['passed: passes']);
  expect(result.stderr).not.toContain('jest-abort');
});
