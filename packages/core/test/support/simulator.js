// A worker without a process: it follows a plan as jest-circus would, and dies where a fault says so.
//
// A file is a block: {title, beforeAll, afterAll, children}, where a hook is a fault.
// A test is {title, line, off, concurrent, fails, randomTitle, loads, fault}; `loads(n)` says
// whether the nth load defines it. A fault is {phase, on(n), hang, unreadable, ownerless}; `on(n)` says whether it
// strikes the nth time it is reached. Both count from 0. Tracing names its `owner`, and hides one that is `shy`.
// A test is `flaky(n)` on its nth start, and one that `needsClean` fails after one that `leavesState`.
// A test that `leaves` work behind kills the next `slow` one, or the wait in its place.
const {nextAttempt, outcomeOf} = require('../../src/attempts');
const {fileFrom} = require('../../src/run-folder/file-report');
const {attribute} = require('../../src/causes/blame');
const {fullName} = require('../../src/text/names');
const {identify} = require('../../src/verdicts/identity');
const {WHOLE_FILE} = require('../../src/protocol/plan');
const {NO_PROGRESS} = require('../../src/recovery/progress');
const {recover} = require('../../src/recovery/recover');
const {blankVerdict} = require('../../src/verdicts/kinds');
const {verdictsOf} = require('../../src/recovery/finishing/verdicts');
const {evidence, POLICY} = require('./samples');

const MAX_CONCURRENCY = 3;
const DIED = Symbol('died');

/** One file across all of its jobs. `faults` holds those for startup, load, between, teardown and idle. */
class SimulatedFile {
  loads = 0;
  /** How often each test was started, by id. */
  starts = new Map();
  /** Ids of the tests that were running at a death, or were under a beforeAll hook that was. */
  present = new Set();
  /** The test behind each id that any load defined. */
  defined = new Map();
  #reached = new Map();

  constructor(root, faults = {}) {
    Object.assign(this, {root, faults});
  }

  /** Returns the job's journal, and the evidence of its death if it died. */
  run(plan) {
    const job = new Job(this, plan);
    try {
      job.run();
    } catch (error) {
      if (error !== DIED) throw error;
    }
    return {records: job.records, evidence: job.evidence};
  }

  strikes(fault) {
    if (!fault?.on) return false;
    const count = this.#reached.get(fault) ?? 0;
    this.#reached.set(fault, count + 1);
    return fault.on(count);
  }
}

class Job {
  records = [];
  /** A test with `needsState` fails unless one with `leavesState` ran before it in this job. */
  #hasState = false;
  #leftBy;

  constructor(file, plan) {
    Object.assign(this, {file, plan});
  }

  run() {
    const {faults} = this.file;
    this.#pass(faults.startup, {phase: 'startup'});
    this.records.push({
      type: 'job',
      mode: this.plan.mode,
      serial: this.plan.serial,
      purpose: this.plan.purpose,
    });
    this.#pass(faults.load, {phase: 'load'});
    this.#runBlock(this.#load());
    if (!this.plan.skipHooks.includes('teardown')) this.#pass(faults.teardown, {phase: 'teardown'});
    this.#pass(faults.idle, {phase: 'idle'});
  }

  #load() {
    const load = this.file.loads++;
    const tests = (this.tests = []);
    const walk = (block, titlePath) => {
      const start = tests.length;
      const children = block.children.flatMap(node => {
        if (node.children) return walk(node, [...titlePath, node.title]);
        if (node.loads?.(load) === false) return [];
        tests.push({
          node,
          titlePath: [...titlePath, node.randomTitle ? `${node.title} ${load}` : node.title],
        });
        return tests.at(-1);
      });
      return {block, titlePath, children, range: [start, tests.length]};
    };
    const root = walk(this.file.root, []);
    const collected = tests.map(({node: {line, off, concurrent}, titlePath}) => ({
      titlePath,
      place: line ? {line, column: 1} : null,
      off,
      concurrent,
    }));
    const list = identify(collected, this.plan.known);
    const skip = new Set(this.plan.skip);
    const only = this.plan.only && new Set(this.plan.only);
    list.forEach(({id, off}, index) => {
      const leftOut = off ? only || this.plan.mode === 'resume' : skip.has(id) || only?.has(id) === false;
      Object.assign(tests[index], {id, enabled: off !== 'pending' && !leftOut});
      this.file.defined.set(id, tests[index].node);
    });
    this.records.push({
      type: 'tests',
      tests: list,
      snapshotFile: null,
      sourceMap: null,
      seesFailures: this.file.root.seesFailures ?? true,
    });
    return root;
  }

  #runBlock({block, titlePath, children, range}, doomed = false) {
    const under = this.tests.slice(...range);
    // As in circus, a todo test is enough to make the hooks run.
    if (!under.some(test => test.enabled)) return;
    const hook = phase => ({
      phase,
      titlePath,
      hook: {id: `${phase}:${under[0].id}:${titlePath.length}:0`, range, place: null},
    });
    const passHook = (marker, present) => {
      const {id} = marker.hook;
      const standIn = this.plan.standIns?.find(({hook}) => hook === id);
      if (standIn?.wait) this.records.push({type: 'waited', key: standIn.wait.key});
      if (standIn) return false;
      if (!this.plan.skipHooks.includes(id)) this.#pass(block[marker.phase], marker, present);
      return true;
    };
    const failed = !passHook(hook('beforeAll'), under) || doomed;
    let batch = [];
    const flush = () => {
      this.#runTogether(batch, failed);
      batch = [];
    };
    for (const child of children) {
      if (child.node && (!child.enabled || child.node.off)) continue;
      const joins = child.node?.concurrent && !this.plan.serial;
      if (!joins || batch.length === MAX_CONCURRENCY) flush();
      if (child.block) this.#runBlock(child, failed);
      else if (joins) batch.push(child);
      else this.#runTogether([child], failed);
    }
    flush();
    const afterAll = hook('afterAll');
    if (passHook(afterAll)) this.records.push({type: 'passed', hook: afterAll.hook.id});
  }

  #runTogether(batch, doomed) {
    const {starts, faults} = this.file;
    const throws = id => doomed || Boolean(this.plan.standIns?.some(({test}) => test === id));
    for (const {id} of batch) if (!throws(id)) starts.set(id, (starts.get(id) ?? 0) + 1);
    batch.forEach(({id, node, titlePath}, index) => {
      const flying = batch.slice(index).filter(other => other.id === id || !throws(other.id));
      const running = flying.map(({id, titlePath}) => ({id, test: fullName(titlePath), titlePath}));
      const {test, titlePath: shown} = running.at(-1);
      const marker = owner => ({
        running,
        test,
        titlePath: shown,
        owner: this.plan.purpose === 'trace' ? owner : undefined,
        pendingWork: this.#leftBy !== undefined || undefined,
      });
      const wait = this.plan.standIns?.find(standIn => standIn.test === id)?.wait;
      if (node.slow && this.#leftBy !== undefined && (wait || !throws(id)))
        this.#pass({on: () => true}, marker(this.#leftBy), flying);
      if (wait) this.records.push({type: 'waited', key: wait.key});
      if (throws(id))
        return this.records.push({
          type: 'result',
          id,
          verdict: blankVerdict(titlePath, 'failed'),
          standIn: true,
        });
      const owner = node.fault?.ownerless ? undefined : (node.fault?.owner ?? id);
      const fault = node.diesWithoutState && !this.#hasState ? {on: () => true} : node.fault;
      this.#pass(fault, {phase: fault?.phase ?? 'test', ...marker(owner)}, flying);
      if (node.leaves) this.#leftBy = id;
      const [isDirty, isFlaky] = [node.needsClean && this.#hasState, node.flaky?.(starts.get(id) - 1)];
      this.#hasState ||= node.leavesState && !isFlaky;
      const failed = node.fails || (node.needsState && !this.#hasState) || isDirty || isFlaky;
      this.records.push({type: 'result', id, verdict: blankVerdict(titlePath, failed ? 'failed' : 'passed')});
    });
    if (batch.length > 0) this.#pass(faults.between, {phase: 'between'});
  }

  #pass(fault, marker, present = []) {
    if ((fault?.shy && this.plan.purpose === 'trace') || !this.file.strikes(fault)) return;
    // In an experiment, a death outside any test cannot be told from one by an earlier test's leftover work.
    const mayBeLeftover = present.length === 0 && this.plan.standIns?.some(({wait}) => wait);
    for (const {id} of mayBeLeftover ? (this.tests ?? []) : present) this.file.present.add(id);
    this.evidence = evidence({
      marker: fault.unreadable ? {phase: 'unknown'} : marker,
      records: this.records,
      ...(fault.hang && {death: {signal: 'SIGKILL', exitCode: null, hang: {stuckMs: 1000}}}),
    });
    throw DIED;
  }
}

/** Runs a file to its end as the runner does. `decide` stands for a plugin; `haltAfter` counts deaths. */
function runFile(file, options = {}) {
  const {decide, haltAfter = Infinity, maxJobs = 500, ...given} = options;
  let policy = {...POLICY, reloads: given.crashRetries ?? POLICY.crashRetries, ...given};
  let progress = NO_PROGRESS;
  const plans = [];
  const crashes = [];
  for (let plan = WHOLE_FILE; plan;) {
    if (plans.push(plan) > maxJobs) throw new Error(`The file did not end in ${maxJobs} jobs`);
    const {records, evidence} = file.run(plan);
    const ending = evidence ? {kind: 'died', crash: attribute(evidence)} : {kind: 'finished'};
    const answer = {decision: decide?.(crashes.length)};
    if (crashes.length >= haltAfter) policy = {...policy, halted: 'the run reached maxCrashes'};
    const recovery = recover(progress, {...plan, records, ending, answer}, policy);
    crashes.push(...recovery.crashes);
    ({progress, next: plan} = recovery);
  }
  return {progress, policy, plans, crashes, verdicts: verdictsOf(progress, policy, '/project')};
}

/** Runs a file through all of its tries, by the one function that says what comes next. */
function runTries(file, {maxJobs = 1500, ...given}) {
  const policy = {...POLICY, reloads: given.crashRetries, ...given};
  const [tries, jobs] = [[], []];
  for (let start; (start = nextAttempt({tries}, policy));) {
    let underWay = {progress: start.progress ?? NO_PROGRESS, next: start.plan, timeouts: [], isStart: true};
    for (let attempt; (attempt = nextAttempt({tries, underWay}, policy));) {
      const {records, evidence} = file.run(attempt.plan);
      const ending = evidence ? {kind: 'died', crash: attribute(evidence)} : {kind: 'finished'};
      const {progress, next, crashes} = recover(
        underWay.progress,
        {...attempt.plan, records, ending},
        policy,
      );
      if (jobs.push({...attempt, records, ending, crashes, retry: tries.length}) > maxJobs)
        throw new Error('The file did not end');
      underWay = {...underWay, progress, next, isStart: false};
    }
    const tests = verdictsOf(underWay.progress, policy, '/project').map(({verdict}) => verdict);
    const report = fileFrom({file: 'a.test.js', project: '', spans: []}, tests, [], 0);
    tries.push({...underWay, reason: start.reason, report, findings: []});
  }
  return {tries, jobs, ...outcomeOf(tries, {rootDir: '/project'})};
}

module.exports = {MAX_CONCURRENCY, runFile, runTries, SimulatedFile};
