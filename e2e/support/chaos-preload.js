// Loaded into each worker of a chaos run. Some moments are too short to hit by chance, so the worker
// announces them and waits until the chaos script has either killed it or let it go on.
const {existsSync, writeSync} = require('node:fs');

const sleeper = new Int32Array(new SharedArrayBuffer(4));
let count = 0;

function reach(moment) {
  const ticket = `${process.pid}-${++count}`;
  writeSync(2, `chaos ${moment} ${process.env.JEST_WORKER_ID} ${ticket}\n`);
  while (!existsSync(`tickets/${ticket}`)) Atomics.wait(sleeper, 0, 0, 2);
}

const {emit, send} = process;
// A listener of our own would take the first messages before jest-worker is there for them.
process.emit = function (event, ...args) {
  if (event === 'message' && args[0]?.[2] === 'run') reach('between-files');
  if (event === 'exit') reach('exit');
  return emit.call(this, event, ...args);
};
process.send = function (message, ...args) {
  if (message?.[1]?.memory) reach('result');
  return send.call(this, message, ...args);
};
reach('start-up');
