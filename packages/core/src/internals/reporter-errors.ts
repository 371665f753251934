// Relies on Jest's own reporters failing a run through BaseReporter's `_setError`, as for a missed coverageThreshold.
import {requireFromJest} from './jest-packages';

const ADAPTED = Symbol.for('jest-abort.reporter-errors');

interface Base {
  _setError?: (this: object, error: Error) => void;
  [ADAPTED]?: true;
}

/** Only the first callback in a process is used, even with two installed copies of jest-abort. */
export function onReporterError(callback: (error: Error) => void): void {
  const {prototype} = requireFromJest<{BaseReporter: {prototype: Base}}>('@jest/reporters').BaseReporter;
  const setError = prototype._setError;
  if (!setError || prototype[ADAPTED]) return;
  prototype[ADAPTED] = true;
  prototype._setError = function (error) {
    setError.call(this, error);
    callback(error);
  };
}
