// How to take each saving out of the built package, by the text that gets a `return` or a `false` in its place.
const fs = require('node:fs');
const {join} = require('node:path');
const {JOINED} = require('../../scripts/join-modules');

const skip = head => [new RegExp(`${head}\\(.*\\) \\{$`, 'm'), '$& return;'];

const CUTS = {
  sources: skip('^function readThroughCache'),
  transforms: skip('^function transformThroughCache'),
  resolutions: skip('^function resolveThroughCache'),
  'jest objects': skip('^function deferJestObjects'),
  'internal requires': skip('^function requireInternalsDirectly'),
  'module ids': skip('^function identifyThroughCache'),
  scripts: skip('^function compileThroughCache'),
  'compile cache': skip('^function useCompileCache'),
  'circus store': [/this\.#store\?\.disable\(\);/, ''],
  batches: [/this\.#batching = batching;/, ''],
  'early spare': skip('^function keepEarlySpare'),
  'second guess': skip('^function expectOneFile'),
  'later spares': [/const shortLived = .*/, 'const shortLived = false;'],
  'status timer': skip('^function unrefStatusTimers'),
};

function cut(text, name) {
  const [pattern, replacement] = CUTS[name];
  if (!pattern.test(text))
    throw new Error(`The saving "${name}" is no longer where ${pattern} looks for it.`);
  return text.replace(pattern, replacement);
}

/** Runs `action` with the copy of the package under `root` lacking one saving. */
async function without(name, root, action) {
  const path = join(root, 'node_modules/jest-abort', JOINED);
  const whole = fs.readFileSync(path, 'utf8');
  fs.writeFileSync(path, cut(whole, name));
  try {
    return await action();
  } finally {
    fs.writeFileSync(path, whole);
  }
}

module.exports = {without};
