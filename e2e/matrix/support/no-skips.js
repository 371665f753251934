/** A reporter that fails a run in which a test was skipped, as one is when a tool that it needs is missing. */
module.exports = class {
  #error;

  onRunComplete(_contexts, {testResults}) {
    const skipped = testResults.flatMap(file =>
      file.testResults.filter(({status}) => status === 'pending').map(({fullName}) => `  ${fullName}`),
    );
    if (skipped.length === 0) return;
    this.#error = new Error(`No test may be skipped here, but these were:\n${skipped.join('\n')}`);
    console.error(this.#error.message);
  }

  getLastError() {
    return this.#error;
  }
};
