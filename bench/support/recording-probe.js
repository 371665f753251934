// Preloaded into a worker: adds up the time that the recorder takes over every event and result.
const {appendFileSync} = require('node:fs');
const {createRequire} = require('node:module');
const {dirname, join} = require('node:path');

if (process.send) {
  const root = dirname(createRequire(join(process.cwd(), 'index.js')).resolve('jest-abort/package.json'));
  const load = require(join(root, require('../../scripts/join-modules').JOINED));
  let ms = 0;
  const time = ({prototype}, name) => {
    const method = prototype[name];
    prototype[name] = function (first, second) {
      const began = performance.now();
      const result = method.call(this, first, second);
      ms += performance.now() - began;
      return result;
    };
  };
  time(load('environment/dist/waiting/waiting-recorder.js').WaitingRecorder, 'handle');
  time(load('environment/dist/recording/circus-observer.js').CircusObserver, 'reported');
  process.on('exit', () => ms > 0 && appendFileSync(process.env.PROBE_LOG, `${JSON.stringify({ms})}\n`));
}
