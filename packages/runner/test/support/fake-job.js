// A job without a process: the worker's own takes and claims, driven as jest-circus would drive them.
const {fullName} = require('../../../core/src/text/names');
const {blankVerdict} = require('../../../core/src/verdicts/kinds');
const {evidence} = require('../../../core/test/support/samples');
const {BlockClaims} = require('../../../environment/src/waiting/block-claims');
const {SplitPass} = require('../../../environment/src/waiting/split-pass');
const {Selection} = require('../../../environment/src/selection/selection');
const {StandIns} = require('../../../environment/src/selection/stand-ins');
const {CircusTree} = require('../../../environment/src/internals/circus-tree');

class Death {
  constructor(found) {
    this.evidence = found;
  }
}

/** `file` is a SimulatedFile whose blocks may have a `claim`. `world` decides who moves next, and watches. */
class FakeJob {
  records = [];
  /** The claims of the blocks in which a hook or test has run and which have not ended. */
  inside = new Map();
  active = false;
  #answers = new Map();
  #nodes = new Map();

  constructor(world, slot, file, {spec, onMessage}) {
    Object.assign(this, {world, slot, file, spec, onMessage});
  }

  answer({answerTo, value}) {
    this.#answers.get(answerTo)(value);
  }

  async run() {
    const {faults} = this.file;
    const {plan, alone} = this.spec;
    try {
      await this.#do(faults.startup, {phase: 'startup'});
      this.onMessage({type: 'begun'});
      this.records.push({type: 'job', mode: plan.mode, serial: plan.serial});
      await this.#do(faults.load, {phase: 'load'});
      await this.#runBlock(await this.#load());
      if (!plan.skipHooks.includes('teardown')) await this.#do(faults.teardown, {phase: 'teardown'});
    } catch (error) {
      if (error instanceof Death) return {kind: 'died', evidence: error.evidence};
      throw error;
    }
    const verdicts = new Map(this.records.map(({id, verdict}) => [id, verdict]));
    const testResults = this.tree.list.map(
      ({id, off, titlePath}) => verdicts.get(id) ?? blankVerdict(titlePath, off),
    );
    const journal = alone ? [] : this.records.map(record => JSON.stringify(record));
    return {
      kind: 'replied',
      reply: {
        result: {testResults, perfStats: {}},
        journal,
        order: [],
        openFiles: [],
        lateErrors: [],
        details: {tests: {}},
        memory: {heap: 0},
      },
    };
  }

  async #load() {
    const load = this.file.loads++;
    const places = new WeakMap();
    const ask = question => this.#ask(question);
    this.claims = new BlockClaims(ask, () => this.onMessage({type: 'unlock'}));
    const define = (node, parent) => {
      const name = node.randomTitle ? `${node.title} ${load}` : node.title;
      const entry = {type: node.children ? 'describeBlock' : 'test', name, parent, hooks: [], errors: []};
      this.#nodes.set(entry, node);
      if (node.line) places.set(entry, {line: node.line, column: 1});
      entry.mode = {pending: 'skip', todo: 'todo'}[node.off];
      entry.children = node.children
        ?.filter(child => child.loads?.(load) !== false)
        .map(child => define(child, entry));
      for (const type of node.children ? ['beforeAll', 'afterAll'] : [])
        entry.hooks.push({type, parent: entry, fn: () => true});
      for (const lock of node.claim?.locks ?? []) this.claims.add(parent && entry, lock);
      if (node.claim?.exclusive) this.claims.add(parent && entry, null);
      return entry;
    };
    const state = {rootDescribeBlock: define(this.file.root)};
    const {plan, takes} = this.spec;
    this.tree = new CircusTree(state, places, plan.known);
    this.selection = new Selection(this.tree, plan);
    this.standIns = new StandIns(this.tree, plan, {useUpSnapshots() {}});
    for (const [test, {id}] of this.tree.infos) this.file.defined.set(id, this.#nodes.get(test));
    this.records.push({type: 'tests', tests: this.tree.list, snapshotFile: null, sourceMap: null});
    await this.#do(this.file.faults.between, {phase: 'between'});
    if (takes) {
      this.pass = new SplitPass(ask, this.selection, takes === 'single');
      await ask({type: 'collected', tests: this.tree.list});
    }
    return state.rootDescribeBlock;
  }

  async #runBlock(block) {
    await this.pass?.enter(block);
    await this.claims.enter(block, this.selection);
    const enabled = this.tree.testsUnder(block).some(test => test.mode !== 'skip');
    const runHook = async hook => {
      try {
        if (!enabled || !hook.fn()) return;
      } catch (error) {
        if (hook.type === 'beforeAll')
          for (const test of this.tree.testsUnder(block)) test.errors.push(error);
        return;
      }
      const {titlePath, range} = this.tree.blockOf(hook);
      const marker = {phase: hook.type, titlePath, hook: {id: this.tree.hookId(hook), range, place: null}};
      await this.#do(this.#nodes.get(block)[hook.type], marker, block);
    };
    await runHook(block.hooks[0]);
    for (const child of block.children) await (child.children ? this.#runBlock(child) : this.#runTest(child));
    await runHook(block.hooks[1]);
    this.inside.delete(block);
    this.claims.leave(block);
  }

  async #runTest(test) {
    await this.pass?.claim(test);
    if (test.mode) return;
    const {id, titlePath} = this.tree.infos.get(test);
    const {fault, fails} = this.#nodes.get(test);
    const unreached = test.errors.length > 0;
    try {
      test.fn?.();
    } catch (error) {
      test.errors.push(error);
    }
    if (test.errors.length === 0) {
      const running = {id, test: fullName(titlePath), titlePath};
      this.world.started(this, id);
      await this.#do(fault, {phase: 'test', running: [running], test: running.test, titlePath}, test.parent);
    }
    const verdict = blankVerdict(titlePath, fails || test.errors.length > 0 ? 'failed' : 'passed');
    this.records.push({
      type: 'result',
      id,
      verdict: {...verdict, failureMessages: test.errors.map(String)},
      standIn: this.standIns.covers(test),
      unreached,
    });
  }

  /** Takes a turn's time, during which other jobs move. */
  async #do(fault, marker, block) {
    for (let at = block; at; at = at.parent) this.inside.set(at, this.#nodes.get(at).claim);
    this.active = true;
    this.world.check();
    await this.world.turn();
    this.active = false;
    this.#dieIf(fault, marker);
  }

  #dieIf(fault, marker) {
    if (!this.file.strikes(fault)) return;
    const death = {signal: 'SIGKILL', exitCode: null, hang: fault.hang && {stuckMs: 1000}};
    throw new Death(
      evidence({marker: fault.unreadable ? {phase: 'unknown'} : marker, records: this.records, death}),
    );
  }

  async #ask(question) {
    const ask = this.#answers.size;
    const answer = new Promise(resolve => this.#answers.set(ask, resolve));
    this.onMessage({type: 'ask', ask, question});
    await this.world.turn();
    // A worker can die while it waits, too.
    this.#dieIf(this.file.faults.idle, {phase: 'between'});
    return answer;
  }
}

module.exports = {FakeJob};
