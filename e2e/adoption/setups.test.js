// `runner: 'jest-abort/runner'` alone, beside the environments, transforms and reporters that people already have.
const {stripVTControlCharacters} = require('node:util');
const {DOMParser} = require('@xmldom/xmldom');
const {project, SEGFAULT, log} = require('../support/project');

const ours = {runner: 'jest-abort/runner', testEnvironmentOptions: {abort: {crashRetries: 0}}};

/** Three tests that each make `check`. The middle one crashes. */
const threeTests = (name, {head = '', check = '', crash = SEGFAULT}) => `${head}
test('${name} first', () => { ${check} });
test('${name} middle', () => { ${check} ${crash} });
test('${name} last', () => { ${check} });
`;

const inDom = "expect(document.createElement('p').tagName).toBe('P');";
// Types vanish in the transform, so every line below them moves.
const typed = {
  head: `interface Shape {
  sides: number;
}

type Sides = Shape['sides'];
const square: Sides = 4;`,
  check: 'expect(square as number).toBe(4);',
};
const ambient = 'declare const test: any, expect: any, require: any;';
const esm = {
  head: `import {createRequire} from 'node:module';
const {segfault} = await Promise.resolve(createRequire(import.meta.url)('faults'));`,
  crash: 'segfault();',
};
const tsconfig = {compilerOptions: {module: 'node16', target: 'es2022', isolatedModules: true, types: []}};

const SETUPS = {
  jsdom: {config: {testEnvironment: 'jsdom'}, file: 'a.test.js', check: inDom},
  docblock: {file: 'a.test.js', head: '/**\n * @jest-environment jsdom\n */', check: inDom},
  'own-environment': {
    config: {preset: 'ts-jest', testEnvironment: './environment.ts'},
    file: 'a.test.js',
    check: 'expect(globalThis.told).toBe(expect.getState().currentTestName);',
    more: {
      'tsconfig.json': tsconfig,
      'environment.ts': `import {TestEnvironment} from 'jest-environment-node';
        export default class extends TestEnvironment {
          async handleTestEvent(event: {name: string; test?: {name: string}}): Promise<void> {
            await new Promise(resolve => setImmediate(resolve));
            if (event.name === 'test_start') this.global.told = event.test?.name;
            if (event.name === 'test_fn_start') ${log('event.test?.name')}
          }
        }`,
    },
  },
  subclass: {
    config: {testEnvironment: './environment.js'},
    file: 'a.test.js',
    check: "expect(globalThis.told).toBe('test_fn_start');",
    more: {
      'environment.js': `module.exports = class extends require('jest-abort/environment') {
        handleTestEvent(event, state) {
          this.global.told = event.name;
          return super.handleTestEvent(event, state);
        }
      };`,
    },
  },
  'ts-jest': {
    config: {preset: 'ts-jest'},
    file: 'a.test.ts',
    ...typed,
    head: `${ambient}\n${typed.head}\nexport {};`,
    more: {'tsconfig.json': tsconfig},
  },
  swc: {config: {transform: {'\\.ts$': '@swc/jest'}}, file: 'a.test.ts', ...typed},
  babel: {file: 'a.test.js', head: "\n\n\njest.mock('node:os');\n\n\n"},
  esm: {config: {transform: {}}, file: 'a.test.js', ...esm, more: {'package.json': {type: 'module'}}},
  'swc-esm': {
    config: {transform: {'\\.ts$': '@swc/jest'}, extensionsToTreatAsEsm: ['.ts']},
    file: 'a.test.ts',
    ...typed,
    ...esm,
    head: `${esm.head}\n${typed.head}`,
  },
};

describe('the runner alone', () => {
  let root, run;
  const sourceOf = name => threeTests(name, SETUPS[name]);
  const lineOf = name =>
    sourceOf(name)
      .split('\n')
      .findIndex(line => line.includes(' middle')) + 1;

  beforeAll(async () => {
    const files = Object.entries(SETUPS).flatMap(([name, {config, file, more}]) =>
      Object.entries({'jest.config.json': {...ours, ...config}, [file]: sourceOf(name), ...more}).map(
        ([path, content]) => [`${name}/${path}`, content],
      ),
    );
    root = project(Object.fromEntries(files), {
      config: {preset: undefined, projects: Object.keys(SETUPS).map(name => `<rootDir>/${name}`)},
    });
    const reporters = ['default', 'jest-junit', 'github-actions'].map(name => `--reporters=${name}`);
    run = await root.jest(['--runInBand', '--testLocationInResults', ...reporters], {
      nodeArgs: ['--experimental-vm-modules'],
      env: {GITHUB_ACTIONS: 'true'},
    });
  });

  describe.each(Object.keys(SETUPS))('with %s', name => {
    const path = `${name}/${SETUPS[name].file}`;

    test('names the test that crashed and runs the rest in the same setup', () => {
      expect(run.verdicts.filter(verdict => verdict.includes(`: ${name} `))).toEqual([
        `passed: ${name} first`,
        `failed: ${name} middle`,
        `passed: ${name} last`,
      ]);
      expect(run.message(`${name} middle`)).toContain('SIGSEGV');
    });

    test('points at the original source', () => {
      const line = lineOf(name);
      const locations = run.tests.filter(({file}) => file === path).map(({location}) => location?.line);

      expect(run.message(`${name} middle`)).toContain(`(${path}:${line},`);
      expect(stripVTControlCharacters(run.stderr)).toMatch(RegExp(`> +${line} \\| test\\('${name} middle'`));
      expect(locations).toEqual([line - 1, line, line + 1]);
    });
  });

  test("an environment's own handler hears of each test once, and of the crashed one again as it fails", () => {
    expect(root.lines('log')).toEqual(
      ['first', 'middle', 'middle', 'last'].map(title => `own-environment ${title}`),
    );
  });

  test("jest-junit shows each crash as that test's failure", () => {
    const report = new DOMParser().parseFromString(root.read('junit.xml'), 'text/xml');
    const cases = [...report.getElementsByTagName('testcase')];
    const failures = [...report.getElementsByTagName('failure')].map(failure => [
      failure.parentNode.getAttribute('name').trim(),
      failure.textContent,
    ]);

    expect(cases).toHaveLength(3 * Object.keys(SETUPS).length);
    expect(Object.fromEntries(failures)).toEqual(
      Object.fromEntries(
        Object.keys(SETUPS).map(name => [`${name} middle`, expect.stringContaining('SIGSEGV')]),
      ),
    );
  });

  test("the GitHub Actions reporter annotates each crashing test's line", () => {
    const annotations = [...run.output.matchAll(/^::error file=(.*?),line=(\d+),title=(.*?)::.*SIGSEGV/gm)];

    expect(annotations.map(match => match.slice(1).join(' ')).sort()).toEqual(
      Object.entries(SETUPS)
        .map(([name, {file}]) => `${root.path(`${name}/${file}`)} ${lineOf(name)} ${name} middle`)
        .sort(),
    );
  });

  test('has nothing to warn about', () => {
    expect(run.stderr).not.toMatch(/^jest-abort:|Validation Warning/m);
    expect(run.status).toBe(1);
  });
});

test('--runner needs no config, even where node_modules is transformed too', async () => {
  const config = {
    preset: undefined,
    transform: {'jest-abort.*\\.js$': '@swc/jest'},
    transformIgnorePatterns: [],
  };
  const run = await project({'a.test.js': threeTests('a', {})}, {config}).jest(
    ['--runner=jest-abort/runner'],
    {
      env: {JEST_ABORT_RETRIES: '0'},
    },
  );

  expect(run.verdicts).toEqual(['passed: a first', 'failed: a middle', 'passed: a last']);
});
