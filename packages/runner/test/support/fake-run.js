// The runner's slots, dispatcher and files over fake workers, whose steps interleave as a seed says.
const assert = require('node:assert');
const {DEFAULTS} = require('../../../core/src/options/table');
const {build} = require('../../../core/test/support/arbitraries');
const {Dispatcher} = require('../../src/scheduling/dispatcher');
const {FileRun} = require('../../src/files/file-run');
const {Plugins} = require('../../src/plugins/plugins');
const {ReportGate} = require('../../src/files/report-gate');
const {Slot} = require('../../src/files/slot');
const {CrashBudget} = require('../../src/files/crash-budget');
const {FileEvents} = require('../../src/results/file-events');
const {deliver} = require('../../src/results/deliver');
const {FakeJob} = require('./fake-job');

const MOST_TURNS = 20_000;
const holds = (claims, lock) => claims.some(claim => claim?.locks.includes(lock));
const isAlone = claims => claims.some(claim => claim?.exclusive);

/** Judges by what the files ask for and what their jobs do, never by the scheduler's own books. */
class World {
  jobs = new Set();
  deadlocks = 0;
  #turns = [];
  #groupSlots = new Map();
  /** By slot: what it has been given, and what it waits for. */
  #seats = new Map();

  constructor({limits, seed}) {
    Object.assign(this, {limits, seed});
  }

  turn() {
    return new Promise(resolve => this.#turns.push(resolve));
  }

  async drive(work, failure) {
    let ended = false;
    work.then(() => (ended = true), failure.report);
    for (let count = 0; ; count++) {
      await new Promise(setImmediate);
      if (failure.error) throw failure.error;
      if (ended) return;
      assert(this.#turns.length > 0, 'Every slot waits for ever');
      assert(count < MOST_TURNS, 'The run does not end');
      this.seed = (this.seed * 48271) % 2147483647;
      this.#turns.splice(this.seed % this.#turns.length, 1)[0]();
    }
  }

  started(job, id) {
    const {starts, isolate, rules} = job.file;
    starts.set(id, (starts.get(id) ?? 0) + 1);
    job.file.slots.add(job.slot);
    assert(isolate !== 'test' || rules.split || !job.ranTest, 'Two isolated tests share a process');
    job.ranTest = true;
  }

  check() {
    const jobs = [...this.jobs];
    const claimsOf = job => [job.file.rules, ...job.inside.values()];
    for (const [lock, max] of Object.entries(this.limits))
      assert(jobs.filter(job => holds(claimsOf(job), lock)).length <= max, `Too many hold ${lock}`);
    for (const job of jobs) {
      const {exclusive, group} = job.file.rules;
      const others = jobs.filter(other => other !== job);
      assert(!exclusive || others.length === 0, 'An exclusive file has company');
      assert(
        !isAlone(claimsOf(job)) || !others.some(other => other.active),
        'An exclusive block has company',
      );
      if (group) assert.equal(job.slot, this.#groupSlots.get(group) ?? job.slot, 'A group changed its slot');
      this.#groupSlots.set(group, job.slot);
    }
  }

  /** Passes calls on to the dispatcher, noting who holds and who waits. */
  overhear(dispatcher) {
    const seats = this.#seats;
    return {
      update: () => dispatcher.update(),
      next: async (slot, onWait) => {
        seats.delete(slot);
        const task = await dispatcher.next(slot, onWait);
        if (task) seats.set(slot, {held: [task.needs]});
        return task;
      },
      acquire: async (slot, claim) => {
        const seat = Object.assign(seats.get(slot), {wants: claim});
        const refusal = await dispatcher.acquire(slot, claim);
        if (refusal) assert(++this.deadlocks && this.#inCircle(seat), `No circle, but: ${refusal}`);
        else if (claim.exclusive || claim.locks.length > 0) seat.held.push(claim);
        seat.wants = undefined;
        return refusal;
      },
      waitForTurn: async slot => {
        const seat = Object.assign(seats.get(slot), {wants: {exclusive: false, locks: []}});
        await dispatcher.waitForTurn(slot);
        seat.wants = undefined;
      },
      release: slot => {
        seats.get(slot).held.pop();
        dispatcher.release(slot);
      },
      releaseBlocks: slot => {
        seats.set(slot, {held: seats.get(slot).held.slice(0, 1)});
        dispatcher.releaseBlocks(slot);
      },
    };
  }

  #inCircle(start) {
    const blockers = seat => {
      const others = [...this.#seats.values()].filter(other => other !== seat);
      const full = seat.wants.locks.flatMap(lock => {
        const holders = others.filter(({held}) => holds(held, lock));
        return holders.length >= this.limits[lock] ? holders : [];
      });
      return [...full, ...others.filter(({held}) => isAlone(held))];
    };
    const reached = new Set(blockers(start));
    for (const seat of reached) {
      // One that still runs will give back what it holds.
      if (!seat.wants) return false;
      blockers(seat).forEach(other => reached.add(other));
    }
    return reached.has(start);
  }
}

class UnloggedFileRun extends FileRun {
  logCrash() {}
}

/** Gives each block of a file, in source order, the next of `claims`. */
function withClaims(root, claims) {
  const left = [...claims];
  const walk = node =>
    node.children ? {...node, claim: left.shift(), children: node.children.map(walk)} : node;
  return walk(root);
}

/** Resolves to the simulated files, each with the `results` that Jest was given for it. */
async function fakeRun({files: shapes, slots: count, limits, policy, seed, haltAfter = Infinity}) {
  const world = new World({limits, seed});
  const failure = {report: error => void (failure.error ??= error)};
  const files = shapes.map(({shape, claims = [], rules, isolate}) =>
    Object.assign(build({...shape, root: withClaims(shape.root, claims)}), {
      rules,
      isolate,
      results: [],
      slots: new Set(),
    }),
  );
  const globalConfig = {rootDir: '/project', collectCoverage: policy.coverage, noStackTrace: true};
  const plugins = new Plugins([]);
  const control = {fail: failure.report};
  const log = {header: {}, append() {}};
  const reporting = {
    room() {},
    emit: (event, [test, result]) => event === 'test-file-success' && test.file.results.push(result),
  };
  const setting = {
    globalConfig,
    maySplit: count > 1,
    log,
    plugins,
    budget: new CrashBudget(haltAfter, 'run'),
    findings: {},
    explain: () => [],
  };
  const fileRuns = files.map((file, index) => {
    const options = {...DEFAULTS, ...policy, isolate: file.isolate};
    const project = {name: '', config: {rootDir: '/project'}, options, recordsTests: true};
    const test = {path: `/project/${index}.test.js`, file};
    return new UnloggedFileRun(setting, {test, project, rules: file.rules}, new FileEvents(test, reporting));
  });
  const gate = new ReportGate(file => {
    file.endTry();
    deliver(file.outcome(), [], file, setting);
  });
  const rules = {maxHolders: lock => limits[lock]};
  const dispatcher = world.overhear(new Dispatcher({rules, plugins, control}, fileRuns, count));
  const slots = Array.from({length: count}, (_, index) => {
    const workerFor = () => {
      let job;
      return {
        answer: answer => job.answer(answer),
        run: request => {
          world.jobs.add((job = new FakeJob(world, index, request.test.file, request)));
          return job.run().finally(() => world.jobs.delete(job));
        },
      };
    };
    const keeper = {
      prepareSuccessor() {},
      workerFor,
      warm() {},
      after: () => world.turn(),
      afterFile() {},
      close() {},
      end: how => how === 'kill' || keeper.onEnded(),
    };
    return new Slot({control, plugins, log, gate, reporting}, keeper, dispatcher, {id: index + 1, count});
  });
  await world.drive(Promise.all(slots.map(slot => slot.work())), failure);
  return {files, deadlocks: world.deadlocks};
}

module.exports = {fakeRun};
