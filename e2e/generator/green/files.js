// Random test files whose behaviour depends on their luck: a number that grows each time that they run.
//
// A file is {split, load, afterAll, tests}, and a test is {title, steps}. A step is [name, lucks], with a key of STEPS.
const LUCKS = [0, 1, 2, 3];

const STEPS = {
  fail: at => `if (${at}) throw new Error('unlucky');`,
  mismatch: at => `expect(${at}).toMatchInlineSnapshot(\`false\`);`,
  die: (at, isInTest) => `if (${at}) luck.die('', ${isInTest});`,
  exit: (at, isInTest) => `if (${at}) luck.die('exit', ${isInTest});`,
  killJest: at => `if (${at}) await luck.killJest();`,
  // State that one test leaves for its neighbours, and for afterAll.
  push: () => 'users.push(1);',
  needsNone: () => 'expect(users).toEqual([]);',
  needsOne: () => 'expect(users).not.toEqual([]);',
  diesOfState: () => 'if (users.length > 0) luck.die();',
};

/** Stock Jest gets its luck from a variable. A split file loads once for each share, so there each test counts its own runs. */
const LUCK = `const fs = require('fs');
module.exports = path => {
  const name = require('path').basename(path) + '.log';
  const note = line => fs.appendFileSync(__dirname + '/lucks/' + name, line + '\\n');
  const draw = key => {
    if (process.env.LUCK) return Number(process.env.LUCK);
    fs.mkdirSync(__dirname + '/lucks', {recursive: true});
    note('drew ' + key);
    // Read by a child process: as a recorded input, the log would stop continueFrom from keeping any file.
    const drawn = require('child_process').execFileSync('cat', [__dirname + '/lucks/' + name], {encoding: 'utf8'}).split('\\n').filter(line => line === 'drew ' + key);
    const luck = Math.min(drawn.length - 1, ${LUCKS.at(-1)});
    note('luck ' + luck);
    return luck;
  };
  const die = (how, isInTest) => {
    if (process.env.LUCK) throw new Error('crash');
    note(isInTest && expect.getState().currentTestName === process.env.QUARANTINED ? 'died in quarantine' : 'died');
    if (how) process.exit(0);
    for (;;) process.kill(process.pid, 'SIGKILL');
  };
  const killJest = () => process.env.LUCK ? undefined : new Promise(() => process.kill(process.ppid, 'SIGKILL'));
  return {draw, die, killJest};
};`;

function randomFile(random, {deaths, kills, quarantined}) {
  const pick = list => list[Math.floor(random() * list.length)];
  const lucks = () => (random() < 0.5 ? [pick([0, 0, 1])] : LUCKS.filter(() => random() < 0.4));
  const maybe = (chance, names) => (random() < chance && names.length > 0 ? [[pick(names), lucks()]] : []);
  const split = random() < 0.2;
  const fatal = deaths && random() < 0.4 ? ['die', 'exit'] : [];
  const killer = kills && random() < 0.25;
  const test = () => ({
    title: pick(['a', 'a', 'b', 'c']),
    // Rows of one title, in an order that changes. One of them always fails.
    rows: random() < 0.06,
    steps: [
      ...maybe(0.4, ['fail', 'fail', 'mismatch']),
      ...maybe(0.25, fatal),
      ...(killer && random() < 0.4 ? [['killJest', [pick([0, 1])]]] : []),
      ...maybe(split ? 0 : 0.6, ['push', 'push', 'needsNone', 'needsNone', 'needsOne']),
    ],
  });
  return {
    split,
    load: maybe(split ? 0 : 0.1, ['fail']),
    afterAll: maybe(split ? 0 : 0.3, ['fail', ...(fatal.length > 0 ? ['die', 'diesOfState'] : [])]),
    // A test that has crashed is left out of the next try, where stock Jest would run it.
    tests: Array.from({length: pick([2, 2, 3])}, test).map(one =>
      one.title === quarantined
        ? {...one, steps: one.steps.filter(([name]) => !/push|killJest/.test(name))}
        : one,
    ),
  };
}

function sourceOf({split, load, afterAll, tests}) {
  const body = (steps, isInTest = false) =>
    steps
      .map(([name, lucks]) => STEPS[name](`${JSON.stringify(lucks)}.includes(drawn)`, isInTest))
      .join('\n');
  const test = ({title, rows, steps}, index) =>
    rows
      ? `test.each(${split ? '[1, 2]' : 'drawn % 2 ? [1, 2] : [2, 1]'})('${title}', n => expect(n).toBe(1));`
      : `test('${title}', async () => {\n${split ? `const drawn = luck.draw(${index});\n` : ''}${body(steps, true)}\n});`;
  return [
    // The result cache would store no file that starts `cat`, unless it is vouched for.
    `/**\n * @abort-inputs luck.js\n${split ? ' * @abort-split test\n' : ''} */`,
    "const luck = require('./luck')(__filename);",
    ...(split ? [] : ["const drawn = luck.draw('load');", 'const users = [];', body(load)]),
    ...(afterAll.length > 0 ? [`afterAll(() => {\n${body(afterAll)}\n});`] : []),
    ...tests.map(test),
  ].join('\n');
}

module.exports = {LUCK, LUCKS, randomFile, sourceOf};
