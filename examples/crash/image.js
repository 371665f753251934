// Stands in for a native addon with a bug: empty input kills the process.
exports.decode = bytes => {
  if (bytes.length === 0) process.kill(process.pid, 'SIGSEGV');
  return bytes.slice(0, 3).toLowerCase();
};
