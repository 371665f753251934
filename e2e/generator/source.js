// Writes out a generated file. `die` kills the worker under jest-abort and throws under stock Jest.
const STEPS = {
  push: id => `seen.push(${id});`,
  open: () => 'handle = true;',
  use: () => "if (!handle) throw new Error('not open');",
  insist: () => 'if (!handle) die();',
  fail: () => "throw new Error('as planned');",
  flaky: id => `if (!tried.has(${id})) { tried.add(${id}); throw new Error('first try'); }`,
  wait: () => 'await new Promise(resolve => setImmediate(resolve));',
  log: id => `console.log('${lineOf(id)}');`,
  snap: id => `expect('fixed ${id}').toMatchSnapshot(${id % 4 === 0 ? "'hint'" : ''});`,
  drift: id => `expect('value ${id} ' + process.env.ROUND).toMatchSnapshot();`,
  state: () => 'expect(seen.join()).toMatchSnapshot();',
  list: () => 'for (const item of seen.slice(0, 2)) expect(item).toMatchSnapshot();',
  inline: id => `expect('inline ${id} ' + process.env.ROUND).toMatchInlineSnapshot();`,
  inlineState: () => 'expect(seen.length).toMatchInlineSnapshot();',
  count: () =>
    "expect(require('faults').next(parseInt(require('path').basename(__filename).slice(1)))).toMatchSnapshot();",
  mark: () => "expect((require('os')[__filename] = (require('os')[__filename] ?? 0) + 1)).toMatchSnapshot();",
  queue: () => 'await enqueue(() => {});',
  die: () => 'die();',
  dieQueued: () => 'await enqueue(die);',
  exitQueued: () => 'await enqueue(die.byExit);',
  leave: () => 'leave(die);',
  leaveExit: () => 'leave(die.byExit);',
  standBy: () => 'stoodBy = true; await new Promise(resolve => setTimeout(resolve, 50));',
};

/** Some are alike, as the lines of a loop or a helper are. */
const lineOf = id => `line ${id % 4 === 0 ? 'alike' : id}`;

/** What starts the queue's consumer, which then runs the work of every test. */
const QUEUES = {
  'first use': '',
  import: 'startQueue();',
  hook: 'beforeAll(() => startQueue());',
  loop: 'consumer = (async () => { for (;;) { await new Promise(resolve => setTimeout(resolve, 2).unref()); jobs.shift()?.(); } })();',
};

const PRELUDE = `const die = require('./die');
const seen = [];
const tried = new Set();
let handle;
const gates = {};
const gate = name => {
  if (!gates[name]) { let free; gates[name] = Object.assign(new Promise(resolve => (free = resolve)), {free}); }
  return gates[name];
};
const jobs = [];
let consumer;
const startQueue = () => void (consumer ??= setInterval(() => jobs.shift()?.(), 2).unref());
const enqueue = job => new Promise((resolve, reject) => {
  startQueue();
  jobs.push(() => { try { resolve(job()); } catch (error) { reject(error); } });
});
// Work that strikes once the bystander runs. With a throw in its place, it is its owner that fails.
let stoodBy, left;
const leave = fault => {
  if (stoodBy && !left) return;
  left = true;
  if (process.env.CRASH !== 'for real') return fault();
  setInterval(() => expect.getState().currentTestName.endsWith('bystander') && fault(), 2);
};`;

const DIE = `module.exports = () => {
  if (process.env.CRASH === 'for real') for (;;) process.kill(process.pid, 'SIGKILL');
  if (process.env.CRASH === 'by throwing') throw new Error('crash');
};
module.exports.byExit = () => (process.env.CRASH === 'for real' ? process.exit(3) : module.exports());`;

/** `ids` gets the number of each part's steps. */
function sourceOf(file, ids = new Map()) {
  let id = 0;
  const body = part => {
    const {steps, only, meets, frees} = part;
    ids.set(
      part,
      steps.map((_, index) => id + index + 1),
    );
    return [
      'async () => {',
      ...(only ? [`if (!expect.getState().currentTestName.endsWith('${only}')) return;`] : []),
      ...(frees ? [`gate('${frees}').free();`] : []),
      ...(meets ? [`await gate('${meets}');`] : []),
      ...steps.map(step => STEPS[step](++id)),
      '}',
    ].join('\n');
  };
  const test = node => {
    if (node.mode === 'todo') return `test.todo('${node.title}');`;
    const callee = {plain: 'test', each: 'test.each([1, 2])'}[node.mode] ?? `test.${node.mode}`;
    // In a resumed worker it can lack the test that frees it, and then waits out its timeout.
    return `${callee}('${node.title}', ${body(node)}${node.meets ? ', 10000' : ''});`;
  };
  const inside = block =>
    [
      ...block.hooks.map(hook => `${hook.type}(${body(hook)});`),
      ...block.children.map(child =>
        child.children
          ? `describe${child.mode === 'skip' ? '.skip' : ''}('${child.title}', () => {\n${inside(child)}\n});`
          : test(child),
      ),
    ].join('\n');
  return `${PRELUDE}\n${QUEUES[file.queue ?? 'first use']}\n${file.retries ? 'jest.retryTimes(1);\n' : ''}${inside(file)}\n`;
}

module.exports = {DIE, lineOf, QUEUES, sourceOf};
