// Changes a generated project again and again. Each cached run must equal stock Jest's without any cache, and run no more than it has to.
const fs = require('node:fs');
const {dirname, join} = require('node:path');
const {isDeepStrictEqual} = require('node:util');
const dice = require('../../support/dice');
const {jestMajor, Project, project} = require('../../support/project');
const {KINDS, TOOLS, VALUES, sourceOf} = require('./inputs');

const SNAPSHOT_LINK = jestMajor() < 30 ? 'https://goo.gl/fbAQLP' : 'https://jestjs.io/docs/snapshot-testing';
const PRINTS = `module.exports = class {
  onTestFileResult({path}, {console = []}) { (this.seen ??= {})[require('path').basename(path)] = console.map(({message}) => message); }
  onRunComplete() { require('fs').writeFileSync('../printed.json', JSON.stringify(this.seen)); }
};`;

function apply(made, {env, ...files}) {
  for (const [name, content] of Object.entries(files)) {
    fs.rmSync(made.path(name), {recursive: true, force: true});
    if (content?.linkTo) {
      fs.mkdirSync(dirname(made.path(name)), {recursive: true});
      fs.symlinkSync(content.linkTo, made.path(name));
    } else if (content !== null) made.write({[name]: content});
  }
  return env;
}

async function observe(made, args, env) {
  const {status, json, tests, output} = await made.jest(args, {env, nodeArgs: ['--experimental-vm-modules']});
  if (!json) throw new Error(`Jest gave no result:\n${output}`);
  const {added, matched, unmatched, unchecked, total} = json.snapshot;
  return {
    status,
    verdicts: tests.map(({file, status}) => `${file}: ${status}`),
    printed: JSON.parse(made.read('../printed.json')),
    snapshots: {added, matched, unmatched, unchecked, total},
    coverage: Object.fromEntries(
      Object.entries(json.coverageMap ?? {}).map(([path, {s, f, b}]) => [path, {s, f, b}]),
    ),
  };
}

/** `kinds` are all used. Returns the faults, and how many files were kept. */
async function check(seed, {kinds, rounds, files: count}) {
  const random = dice(seed);
  const pick = list => list[Math.floor(random() * list.length)];
  const inputs = kinds.map((kind, index) => ({kind, value: 'first', ...KINDS[kind](`in${index}`)}));
  const files = Array.from({length: count}, (_, index) => ({
    name: `f${index}.test.js`,
    inputs: [...new Set([...inputs.filter((_, at) => at % count === index), pick(inputs)])],
    passes: new Set(),
  }));
  const flags = [
    '--ci',
    pick(['-i', '-w2']),
    ...pick([[], ['--coverage'], ['--coverage', '--coverageProvider=v8']]),
  ];
  const abort = {
    resultCache: '../../cache',
    retryFailed: pick([0, 0, 1]),
    isolate: seed % 5 === 0 ? 'file' : 'worker',
  };

  const top = project({}).dir;
  const log = join(top, 'ran');
  fs.rmSync(join(top, 'package.json'));
  let made = new Project(join(top, 'clone0/app'));
  const config = {
    ...Object.assign({}, ...inputs.map(input => input.config)),
    cacheDirectory: join(top, 'transforms'),
    coverageReporters: ['none'],
    reporters: ['default', '<rootDir>/prints.js'],
  };
  made.write({
    'package.json': {jest: {...config, preset: 'jest-abort', testEnvironmentOptions: {abort}}},
    'stock.json': {...config, cacheDirectory: join(top, 'unused')},
    'prints.js': PRINTS,
    'tools.js': TOOLS,
    ...Object.fromEntries(files.map(({name, inputs}) => [name, sourceOf(name, inputs, log)])),
  });
  const env = {};
  const write = input => {
    Object.assign(env, apply(made, input.layout(input.value)));
    for (const file of input.isSnapshot ? files.filter(({inputs}) => inputs.includes(input)) : [])
      made.write({
        [`__snapshots__/${file.name}.snap`]: `// Jest Snapshot v1, ${SNAPSHOT_LINK}\n\nexports[\`sees: in${inputs.indexOf(input)} 1\`] = \`"${input.value === 'bad' ? 'bad' : 'first'}"\`;\n// ${input.value}\n`,
      });
  };
  inputs.forEach(write);
  const stateOf = file => {
    const copies = file.inputs.some(input => input.copies);
    const reaches = input =>
      input.isOfProject ||
      file.inputs.includes(input) ||
      (copies && /^(?:variable|destructured)$/.test(input.kind));
    return inputs
      .filter(reaches)
      .map(({value}) => value)
      .join();
  };

  const result = {faults: [], kept: 0};
  for (let round = 0; round <= rounds; round++) {
    const changed =
      round === 0
        ? []
        : inputs.filter(
            (input, index) => (index % rounds === round - 1 && !input.isOfProject) || random() < 0.04,
          );
    for (const input of changed)
      write(Object.assign(input, {value: pick(VALUES.filter(value => value !== input.value))}));
    // Another commit's job, in a fresh clone.
    env.GITHUB_SHA = `sha${round}`;
    if (random() < 0.3) {
      fs.cpSync(dirname(made.dir), join(top, `clone${round}x`), {recursive: true, verbatimSymlinks: true});
      made = new Project(join(top, `clone${round}x/app`));
    }
    fs.writeFileSync(log, '');
    const ours = await observe(made, flags, env);
    const ran = new Set(fs.readFileSync(log, 'utf8').split('\n'));
    const stock = await observe(made, [...flags, '--config=stock.json', '--no-cache'], env);

    const needless = files.filter(file => ran.has(file.name) && file.passes.has(stateOf(file)));
    const differing = Object.keys(stock).filter(aspect => !isDeepStrictEqual(ours[aspect], stock[aspect]));
    const what = `seed ${seed}, round ${round}, ${flags.join(' ')}, after ${changed.map(({kind, value}) => `${kind}=${value}`)}`;
    for (const aspect of differing)
      result.faults.push(
        `${what}: ${aspect} ${JSON.stringify(ours[aspect])}, not ${JSON.stringify(stock[aspect])}`,
      );
    for (const {name, inputs} of needless)
      result.faults.push(
        `${what}: ${name} (${inputs.map(({kind}) => kind)}) need not have run. ${(await made.cli(['why', name])).stdout}`,
      );
    result.kept += files.filter(({name}) => !ran.has(name)).length;
    for (const file of files)
      if (stock.verdicts.includes(`${file.name}: passed`) && !file.inputs.some(({isUnseen}) => isUnseen))
        file.passes.add(stateOf(file));
  }
  return result;
}

module.exports = {check};
