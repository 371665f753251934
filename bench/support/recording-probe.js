// Preloaded into a worker: adds up the time that the recorder takes over every event and result.
const {appendFileSync} = require('node:fs');
const {createRequire} = require('node:module');
const {join} = require('node:path');

if (process.send) {
  const manifest = createRequire(join(process.cwd(), 'index.js')).resolve('jest-abort/package.json');
  const {Recorder} = createRequire(manifest)('#environment');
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
  time(Recorder, 'handle');
  time(Recorder, 'reported');
  process.on('exit', () => ms > 0 && appendFileSync(process.env.PROBE_LOG, `${JSON.stringify({ms})}\n`));
}
