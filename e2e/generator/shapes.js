// Random test files as plain data, and the smaller files that one can be cut down to.
//
// A block is {title, mode, hooks, children}, and the file's own may have `retries` and a `queue`.
// A hook is {type, steps}; a test is {title, mode, steps}. A step is a key of STEPS in source.js.
const {QUEUES} = require('./source');

const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'];
const TITLES = ['a', 'b', 'c', 'd', 'a b', 'e'];
const MODES = [...Array(14).fill('plain'), 'skip', 'todo', 'failing', 'each'];
const STEPS_OF = {
  test: 'push push open open use insist fail wait log snap snap drift state list inline inlineState flaky count mark queue queue',
  each: 'push open use wait log snap drift state',
  // No snapshot that fails: stock Jest gives that failure to whichever concurrent test ends next.
  concurrent: 'wait wait log snap fail queue queue',
  beforeAll: 'push open open log wait snap queue',
  beforeEach: 'push open log wait snap',
  afterEach: 'push log wait snap',
  afterAll: 'use log state snap push',
};
/** What a test may do before it dies. Its own changes to memory are lost with it, as docs/limits.md says. */
const BEFORE_DEATH = new Set(['log', 'wait', 'snap', 'queue']);
const DEATHS = ['die', 'die', 'die', 'dieQueued', 'dieQueued', 'exitQueued'];

const nodesOf = block => [
  block,
  ...block.children.flatMap(child => (child.children ? nodesOf(child) : child)),
];
const partsOf = file => nodesOf(file).flatMap(node => node.hooks ?? node);

/** Leftover work is traced in a retry, so `leftovers` needs one. */
function randomFile(random, {leftovers = false} = {}) {
  const upTo = most => Math.floor(random() * (most + 1));
  const pick = list => list[upTo(list.length - 1)];
  const steps = kind => Array.from({length: upTo(3)}, () => pick(STEPS_OF[kind].split(' ')));
  const focused = random() < 0.08;
  let groups = 0;

  const test = () => {
    const mode = focused && random() < 0.6 ? 'only' : pick(MODES);
    return {title: pick(TITLES), mode, steps: steps(mode === 'each' ? 'each' : 'test')};
  };
  const group = () => {
    const name = `g${++groups}`;
    const tests = [0, 1, 2].map(n => ({
      title: `${name}.${n}`,
      mode: 'concurrent',
      steps: steps('concurrent'),
    }));
    if (random() < 0.5) [tests[0].meets, tests[2].frees] = [name, name];
    return tests;
  };
  const block = depth => ({
    title: pick(TITLES),
    mode: depth > 0 && random() < 0.05 ? 'skip' : 'plain',
    hooks: [...HOOKS, pick(HOOKS)].filter(() => random() < 0.25).map(type => ({type, steps: steps(type)})),
    children: Array.from({length: 2 + upTo(2)}, () => {
      const roll = random();
      return roll < 0.25 && depth < 2 ? block(depth + 1) : roll > 0.9 ? group() : test();
    }).flat(),
  });

  const file = {...block(0), retries: random() < 0.15, queue: pick(Object.keys(QUEUES))};
  // One that frees another must get that far, or the other would wait out its timeout.
  const mortal = partsOf(file).filter(
    ({mode, frees}) => !frees && !['skip', 'todo', 'failing'].includes(mode),
  );
  const victims = new Set(Array.from({length: pick([1, 1, 1, 2, 2, 3])}, () => pick(mortal)));
  for (const victim of mortal.length > 0 ? victims : []) {
    victim.steps = [...victim.steps.filter(step => BEFORE_DEATH.has(step)), pick(DEATHS)];
    if (victim.type?.endsWith('Each')) victim.only = pick(TITLES);
  }
  if (leftovers && !focused && random() < 0.25) {
    const owner = {
      title: 'owner',
      mode: 'plain',
      steps: [...steps('test').filter(step => BEFORE_DEATH.has(step)), pick(['leave', 'leaveExit'])],
    };
    const {children} = pick(nodesOf(file).filter(node => node.children));
    // At either end, so that it splits no concurrent group.
    children.splice(pick([0, children.length]), 0, owner, {
      title: 'bystander',
      mode: 'plain',
      steps: ['standBy'],
    });
  }
  return mortal.length > 0 ? file : randomFile(random, {leftovers});
}

/** Every file that has one thing less. */
function smallerThan(block) {
  const without = (list, index) => list.toSpliced(index, 1);
  const simpler = part =>
    part.title === 'bystander'
      ? []
      : [
          ...part.steps.map((_, index) => ({...part, steps: without(part.steps, index)})),
          ...(part.mode && part.mode !== 'plain' && !part.meets ? [{...part, mode: 'plain'}] : []),
        ];
  const within = (key, variants) =>
    block[key].flatMap((item, index) =>
      variants(item).map(other => ({...block, [key]: block[key].with(index, other)})),
    );
  return [
    ...block.children.flatMap(({frees, title}, index) =>
      block.children.length > 1 &&
      !(title === 'bystander' && block.children[index - 1]?.title === 'owner') &&
      !block.children.some(({meets}) => frees && meets === frees)
        ? {...block, children: without(block.children, index)}
        : [],
    ),
    ...block.hooks.map((_, index) => ({...block, hooks: without(block.hooks, index)})),
    ...(block.retries ? [{...block, retries: false}] : []),
    ...within('children', child => (child.children ? smallerThan(child) : simpler(child))),
    ...within('hooks', simpler),
  ];
}

module.exports = {partsOf, randomFile, smallerThan};
