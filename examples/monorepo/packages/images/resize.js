exports.resize = function resize({width, height}, newWidth) {
  // Stands in for a native library that reads past the end of an empty image.
  if (width === 0) process.kill(process.pid, 'SIGSEGV');
  return {width: newWidth, height: (height * newWidth) / width};
};
