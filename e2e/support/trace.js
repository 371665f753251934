// Shows what ran beside what, from a log that inner tests append to and wait on.
const {project} = require('./project');

const TRACE = `
  const fs = require('fs');
  const LOG = process.cwd() + '/log';
  const pause = ms => new Promise(resolve => setTimeout(resolve, ms));
  const read = () => (fs.existsSync(LOG) ? fs.readFileSync(LOG, 'utf8').split('\\n').slice(0, -1) : []).map(line => JSON.parse(line));
  const note = (who, what = 'ran') =>
    fs.appendFileSync(LOG, JSON.stringify({who, what, pid: process.pid, slot: process.env.JEST_WORKER_ID}) + '\\n');
  const until = async holds => { while (!holds(read())) await pause(10); };
  const after = (...names) => until(log => names.every(name => log.some(({who}) => who === name)));
  // Notes the hooks and tests of the block that it is called in.
  const follow = who => {
    beforeAll(() => note(who, 'beforeAll'));
    beforeEach(() => note(who, 'test'));
    afterAll(() => note(who, 'afterAll'));
  };
  Object.assign(globalThis, {note, until, after, follow, pause});`;

/** Jest config under which tests have `note`, `follow`, `until`, `after` and `pause`. */
const TRACED = {setupFiles: ['<rootDir>/trace.js'], transform: {}};

/** A project whose files are queued in the order of their names. */
function tracedProject(files, {abort, config} = {}) {
  const run = {testSequencer: '<rootDir>/by-name.js', testTimeout: 60_000};
  return project(
    {
      'trace.js': TRACE,
      'by-name.js': `
        const name = test => require('path').basename(test.path);
        module.exports = class extends require('@jest/test-sequencer').default {
          sort(tests) { return [...tests].sort((a, b) => (name(a) < name(b) ? -1 : 1)); }
          cacheResults() {}
        };`,
      ...files,
    },
    {abort, config: {...(!config?.projects && TRACED), ...run, ...config}},
  );
}

class Trace {
  constructor(source) {
    this.events = source.lines('log').map(line => JSON.parse(line));
  }

  of(name, what) {
    return this.events.filter(event => event.who === name && (!what || event.what === what));
  }

  /** The distinct values of `pid` or `slot` among the events of these names. */
  distinct(field, ...names) {
    return [...new Set(names.flatMap(name => this.of(name)).map(event => event[field]))];
  }

  /** The others who noted something between this name's first event and its last. */
  during(name) {
    const [first, last] = this.#span(name);
    return [...new Set(this.events.slice(first, last).map(({who}) => who))].filter(who => who !== name);
  }

  /** How many of these were ever between their first event and their last at the same time. */
  mostAtOnce(...names) {
    const spans = names.map(name => this.#span(name));
    return Math.max(
      ...spans.map(([at]) => spans.filter(([first, last]) => first <= at && at <= last).length),
    );
  }

  #span(name) {
    const names = this.events.map(({who}) => who);
    if (!names.includes(name)) throw new Error(`Nothing was noted by ${name}`);
    return [names.indexOf(name), names.lastIndexOf(name)];
  }
}

module.exports = {Trace, TRACED, tracedProject};
