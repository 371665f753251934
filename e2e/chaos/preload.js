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

const {emit} = process;
const {parse, stringify} = JSON;
process.emit = function (event, ...args) {
  if (event === 'exit') reach('exit');
  return emit.call(this, event, ...args);
};
// A worker parses each order as it arrives, and serialises its news just before sending it.
JSON.parse = (...args) => {
  const value = parse(...args);
  if (value?.type === 'job' && value.request) reach('between-files');
  return value;
};
JSON.stringify = (value, ...rest) => {
  if (Array.isArray(value) && value.at(-1)?.type === 'reply') reach('result');
  return stringify(value, ...rest);
};

reach('start-up');
