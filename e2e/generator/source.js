// Writes out a generated file. `die` kills the worker under jest-abort and throws under stock Jest.
const STEPS = {
  push: id => `seen.push(${id});`,
  open: () => 'handle = true;',
  use: () => "if (!handle) throw new Error('not open');",
  insist: () => 'if (!handle) die();',
  fail: () => "throw new Error('as planned');",
  flaky: id => `if (!tried.has(${id})) { tried.add(${id}); throw new Error('first try'); }`,
  wait: () => 'await new Promise(resolve => setImmediate(resolve));',
  log: id => `console.log('line ${id % 3}');`,
  snap: id => `expect('fixed ${id}').toMatchSnapshot(${id % 4 === 0 ? "'hint'" : ''});`,
  drift: id => `expect('value ${id} ' + process.env.ROUND).toMatchSnapshot();`,
  state: () => 'expect(seen.join()).toMatchSnapshot();',
  list: () => 'for (const item of seen.slice(0, 2)) expect(item).toMatchSnapshot();',
  inline: id => `expect('inline ${id} ' + process.env.ROUND).toMatchInlineSnapshot();`,
  inlineState: () => 'expect(seen.length).toMatchInlineSnapshot();',
  die: () => 'die();',
};

const PRELUDE = `const die = require('./die');
const seen = [];
const tried = new Set();
let handle;
const gates = {};
const gate = name => {
  if (!gates[name]) { let free; gates[name] = Object.assign(new Promise(resolve => (free = resolve)), {free}); }
  return gates[name];
};`;

const DIE = `module.exports = () => {
  if (process.env.CRASH === 'for real') for (;;) process.kill(process.pid, 'SIGKILL');
  if (process.env.CRASH === 'by throwing') throw new Error('crash');
};`;

function sourceOf(file) {
  let id = 0;
  const body = ({steps, only, meets, frees}) =>
    [
      'async () => {',
      ...(only ? [`if (!expect.getState().currentTestName.endsWith('${only}')) return;`] : []),
      ...(frees ? [`gate('${frees}').free();`] : []),
      ...(meets ? [`await gate('${meets}');`] : []),
      ...steps.map(step => STEPS[step](++id)),
      '}',
    ].join('\n');
  const test = node => {
    if (node.mode === 'todo') return `test.todo('${node.title}');`;
    const callee = {plain: 'test', each: 'test.each([1, 2])'}[node.mode] ?? `test.${node.mode}`;
    return `${callee}('${node.title}', ${body(node)});`;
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
  return `${PRELUDE}\n${file.retries ? 'jest.retryTimes(1);\n' : ''}${inside(file)}\n`;
}

module.exports = {DIE, sourceOf};
