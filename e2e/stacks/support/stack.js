// Installs one stack, and checks what has to hold in all of them.
const {stripVTControlCharacters} = require('node:util');
const {NPM_INSTALL, succeed, tarball, withNode} = require('../../matrix/support/tools');
const {start} = require('../../support/process');
const {project} = require('../../support/project');

const NO_TELEMETRY = {
  DO_NOT_TRACK: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  EXPO_NO_TELEMETRY: '1',
  NG_CLI_ANALYTICS: 'false',
  NX_NO_CLOUD: 'true',
  NX_DAEMON: 'false',
  NX_TUI: 'false',
  ALLURE_NO_ANALYTICS: '1',
};

/** Three tests for any stack. `body` is the first, and shows that the stack's own transforms are at work. */
const tests = body => `
test('works', async () => { ${body} });
test('dies', () => {
  if (process.env.CRASH) process.kill(process.pid, 'SIGKILL');
  throw new Error('as planned');
});
test('carries on', () => {});
`;

/** Resolves to a project with `sh`, which runs a command line in it. */
async function install(packages, files) {
  const app = project({'package.json': {private: true}, ...files});
  const env = {...withNode(24), ...NO_TELEMETRY};
  await succeed(
    [...NPM_INSTALL, '--ignore-scripts', '--legacy-peer-deps', '--save-dev', ...packages, tarball()],
    {cwd: app.dir, env},
  );
  app.sh = async (command, more) => {
    const ended = await start('sh', ['-c', command], {cwd: app.dir, env: {...env, ...more}}).done;
    return {...ended, output: stripVTControlCharacters(ended.output)};
  };
  return app;
}

const totals = ({output}) => output.match(/^\s*Tests: .*/gm)?.map(line => line.trim());
const failures = ({output}) => [...new Set(output.match(/(?<=● ).*/g))].filter(name => name !== 'Console');

/**
 * `adopt` holds the files that add our line. `command` is how a user runs the tests.
 * `more` declares further tests, given a function that returns the project.
 */
function checkStack(name, {packages, files, adopt, command = 'npx jest', copies = 1, more}) {
  describe(name, () => {
    let app, stock, ours, crashed;
    beforeAll(async () => {
      app = await install(packages, files);
      stock = await app.sh(command);
      ours = await app.write(adopt).sh(command);
      crashed = await app.sh(command, {CRASH: '1'});
    });

    test("without a crash, the verdicts are stock's", () => {
      expect(stock.output).toContain(`${copies} failed, ${2 * copies} passed`);
      expect([ours.status, totals(ours), failures(ours)]).toEqual([
        stock.status,
        totals(stock),
        failures(stock),
      ]);
    });

    test('a crash is named, and the other verdicts are kept', () => {
      expect(crashed.output).toMatch(/● dies\s+The worker was killed by SIGKILL/);
      expect([crashed.status, totals(crashed), failures(crashed)]).toEqual([
        stock.status,
        totals(stock),
        failures(stock),
      ]);
    });

    more?.(() => app);

    test('the printed command runs just that test', async () => {
      const [, printed] = /Run just this: (.*)/.exec(crashed.output);

      expect((await app.sh(printed, {CRASH: '1'})).output).toMatch(
        /SIGKILL[^]*Tests: +1 failed, 2 skipped, 3 total/,
      );
    });
  });
}

module.exports = {checkStack, install, tests};
