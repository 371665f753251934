// Says when Jest is ready for the next key, which is a little after its summary.
module.exports = class {
  apply(hooks) {
    hooks.onTestRunComplete(() => setImmediate(() => console.error('ready')));
  }
};
