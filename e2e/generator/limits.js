// The differences that docs/limits.md states, and one fault of stock Jest's. Each excuses one verdict, snapshot or
// line, and only that of a test which has the shape that the limit is about.
const {lineOf, sourceOf} = require('./source');

const READS_MEMORY = ['state', 'list', 'inlineState', 'count', 'mark'];
const DEATH = /^(?:die|exit|leave|insist)/;

/** Each test with its full name, and the hooks that run around it. */
function testsOf(block, path = [], outer = []) {
  const hooks = [...outer, ...block.hooks];
  return block.children.flatMap(child =>
    child.children
      ? testsOf(child, [...path, child.title], hooks)
      : {name: [...path, child.title].join(' '), node: child, hooks},
  );
}

const has = ({steps}, wanted) =>
  steps.some(step => (wanted.test ? wanted.test(step) : wanted.includes(step)));
const isEach = ({type}) => type.endsWith('Each');

/** `named` holds the tests that the item may belong to: several, if they share a name. */
const LIMITS = {
  'a pass stands': ({aspect, stock, ours}, {named, tests}) =>
    aspect === 'fileFailed'
      ? !ours &&
        tests.some(({hooks}) => hooks.some(hook => hook.type === 'afterAll' && has(hook, READS_MEMORY)))
      : aspect === 'verdicts' &&
        ours === stock?.replace(/^failed/, 'passed') &&
        named.some(({node}) => has(node, READS_MEMORY) || (node.mode === 'failing' && has(node, ['use']))),

  "a crashed test's changes to memory are lost": ({aspect, stock = '', ours = ''}, {named, crashed}) =>
    // A snapshot of that memory is written with another value, or no longer matches.
    (aspect === 'verdicts'
      ? stock.startsWith('passed') && ours === stock.replace('passed', 'failed')
      : aspect === 'snapshots' && [stock, ours].every(value => /^"?[\d,]*"?$/.test(value))) &&
    named.some(({node, hooks}) => [node, ...hooks].some(part => has(part, READS_MEMORY))) &&
    crashed.some(({node}) => /\b(?:push|count|mark)\b.*\binsist\b/.test(node.steps.join())),

  'jest.retryTimes does not repeat a crash': ({aspect, line}, {file, named, crashed, linesOf}) => {
    if (!file.retries) return false;
    if (aspect === 'console')
      return crashed.some(({node, hooks}) => linesOf([node, ...hooks.filter(isEach)]).includes(line));
    const own = named.filter(test => crashed.includes(test));
    if (aspect === 'snapshots')
      return own.some(
        ({node, hooks}) => has(node, ['insist']) || hooks.some(hook => has(hook, ['snap', 'state'])),
      );
    return own.some(({node}) => has(node, ['insist']));
  },

  'a crash always fails something': ({aspect, ours}, {seen}) =>
    aspect === 'fileFailed' && ours && seen.ours.entries.includes('(crash in beforeAll hook)'),

  'a crash fails test.failing': ({aspect}, {named, crashed}) =>
    aspect === 'verdicts' && named.some(test => test.node.mode === 'failing' && crashed.includes(test)),

  'a line of a concurrent or twice-crashing test': ({aspect, line}, {tests, crashed, linesOf}) =>
    aspect === 'console' &&
    tests.some(test => {
      const parts = [test.node, ...test.hooks.filter(isEach)];
      if (test.node.mode === 'concurrent') return linesOf([test.node]).includes(line);
      return (
        crashed.includes(test) &&
        parts.filter(part => has(part, DEATH)).length > 1 &&
        linesOf(parts).includes(line)
      );
    }),

  'a crashed test updates no snapshot': ({aspect, ours, before}, {named, crashed}) =>
    (aspect === 'snapshots' || aspect === 'source') &&
    ours === before &&
    named.some(test => crashed.includes(test)),

  'stock Jest garbles inline snapshots taken out of order': ({aspect}, {seen}) => {
    const bare = ({source}) => source.replace(/(InlineSnapshot\()`.*`/g, '$1');
    return (
      aspect === 'source' && bare(seen.stock) !== bare(seen.before) && bare(seen.ours) === bare(seen.before)
    );
  },

  'nothing is obsolete after a crash in a block hook': ({aspect, stock, ours, before}, {seen}) =>
    aspect === 'snapshots' &&
    stock === undefined &&
    ours === before &&
    seen.ours.crashed.some(({phase}) => phase.endsWith('All')),
};

/** The limit that accounts for one difference, if any does. */
function limitFor(item, file, seen) {
  const ids = new Map();
  const lines = sourceOf(file, ids).split('\n');
  const tests = testsOf(file);
  // Tests stand in the source in the order of `tests`.
  const above = lines.slice(0, item.line + 1).filter(line => /^test\b/.test(line)).length;
  const context = {
    file,
    seen,
    tests,
    named:
      item.aspect === 'source' ? tests.slice(above - 1, above) : tests.filter(({name}) => name === item.name),
    crashed: tests.filter(({name}) => seen.ours.crashed.some(crash => crash.name === name)),
    linesOf: parts =>
      parts.flatMap(part =>
        part.steps.flatMap((step, index) => (step === 'log' ? lineOf(ids.get(part)?.[index]) : [])),
      ),
  };
  return Object.keys(LIMITS).find(limit => LIMITS[limit](item, context));
}

module.exports = {limitFor};
