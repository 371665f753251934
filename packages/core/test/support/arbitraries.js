// Random files, faults and policies for the simulator. They are plain data, so that a failure prints well.
const fc = require('fast-check');
const {SimulatedFile} = require('./simulator');

const sometimes = (arbitrary, oneIn) =>
  fc.oneof({arbitrary: fc.constant(undefined), weight: oneIn - 1}, {arbitrary, weight: 1});
const flag = oneIn => sometimes(fc.constant(true), oneIn);
const never = fc.constant(undefined);

/** Yes or no for each turn, repeated for ever if `cycle` is set and no after the last otherwise. */
const pattern = fc.record({turns: fc.array(fc.boolean(), {minLength: 1, maxLength: 4}), cycle: fc.boolean()});
const always = fc.constant({turns: [true], cycle: true});

/** In a `steady` file every load is the same, and only tests and hooks crash, each time they are reached. */
function files({steady = false, flaky = false} = {}) {
  const unsteady = arbitrary => (steady ? never : arbitrary);
  const fault = fc.record({
    on: steady ? always : fc.oneof(always, pattern),
    phase: fc.constantFrom('test', 'beforeEach', 'afterEach'),
    hang: flag(8),
    ownerless: flag(4),
    // Evidence that points at something else, as a shared queue's does, and a fault that tracing hides.
    owner: sometimes(fc.constantFrom('0', '1', 'import'), 4),
    shy: unsteady(flag(6)),
    unreadable: unsteady(flag(10)),
  });
  const title = fc.constantFrom('a', 'b', 'a b', '.*');
  const test = fc.record({
    title,
    off: sometimes(fc.constantFrom('pending', 'todo'), 5),
    concurrent: flag(3),
    fails: flaky ? never : flag(10),
    fault: sometimes(fault, flaky ? 10 : 4),
    ...(flaky && {flaky: sometimes(pattern, 3), leavesState: flag(3), needsClean: flag(4)}),
    placeless: flag(6),
    randomTitle: unsteady(flag(8)),
    loads: unsteady(sometimes(pattern, 6)),
  });
  const block = depth =>
    fc.record({
      title,
      beforeAll: sometimes(fault, flaky ? 15 : 5),
      afterAll: sometimes(fault, flaky ? 15 : 5),
      children: fc.array(depth === 0 ? test : fc.oneof(test, test, block(depth - 1)), {maxLength: 5}),
    });
  const rare = unsteady(sometimes(fault, flaky ? 30 : 8));
  const faults = fc.record({startup: rare, load: rare, between: rare, teardown: rare, idle: rare});
  return fc.record({root: block(2), faults});
}

const policies = fc.record({
  resume: fc.constantFrom('auto', 'remaining', 'replay', 'off'),
  crashRetries: fc.integer({min: 0, max: 2}),
  flakyCrashes: fc.constantFrom('fail', 'pass'),
  maxCrashesPerFile: fc.constantFrom(1, 3, 10, 1000),
  coverage: fc.boolean(),
});

/** A plugin's answers, repeated for ever. */
const decisions = sometimes(
  fc.array(fc.constantFrom(undefined, 'retry', 'fail', 'skip'), {minLength: 1, maxLength: 3}),
  3,
);

function build({root, faults}) {
  let line = 0;
  const turn = given => given && (n => given.turns[given.cycle ? n % given.turns.length : n] ?? false);
  const arm = fault => fault && {...fault, on: turn(fault.on)};
  const walk = node =>
    node.children
      ? {
          ...node,
          beforeAll: arm(node.beforeAll),
          afterAll: arm(node.afterAll),
          children: node.children.map(walk),
        }
      : {
          ...node,
          line: node.placeless ? undefined : ++line,
          loads: turn(node.loads),
          flaky: turn(node.flaky),
          fault: arm(node.fault),
        };
  const armed = Object.entries(faults).map(([phase, fault]) => [phase, arm(fault)]);
  return new SimulatedFile(walk(root), Object.fromEntries(armed));
}

module.exports = {build, decisions, files, policies, sometimes};
