// How to take each saving out of the built package, by the text that gets a `return` or a `false` in its place.
const fs = require('node:fs');
const {join} = require('node:path');
const {JOINED} = require('../../scripts/join-modules');

const skip = head => [new RegExp(`${head}\\(.*\\) \\{$`, 'm'), '$& return;'];

const CUTS = {
  sources: skip('^function readThroughCache'),
  resolutions: skip('^function resolveThroughCache'),
  'jest objects': skip('^function deferJestObjects'),
  'module ids': skip('^function identifyThroughCache'),
  'circus store': [/this\.#store\?\.disable\(\);/, ''],
  batches: [/this\.#batching = batching;/, ''],
  'early spare': skip('^function startSpareEarly'),
  'spare at a death': [/job\.onDeath\(\);/, ';'],
  'spare for a traced job': [/if \(plan\.purpose === 'trace'\)(?=\s+this\.workers)/, 'if (false)'],
  'later spares': [/this\.#deaths > MANY_DEATHS \|\| isIsolated\(project\)/, 'false'],
  'plain options': skip('^function areValidScalars'),
  'status timer': skip('^function unrefStatusTimers'),
};

function cut(text, name) {
  const [pattern, replacement] = CUTS[name];
  if (!pattern.test(text))
    throw new Error(`The saving "${name}" is no longer where ${pattern} looks for it.`);
  return text.replace(pattern, replacement);
}

/** Installs a copy of the package that lacks one saving, and returns its name as a preset. */
function without(name, root) {
  const preset = `jest-abort-without-${name.replaceAll(' ', '-')}`;
  const [whole, copy] = ['jest-abort', preset].map(folder => join(root, 'node_modules', folder));
  fs.cpSync(whole, copy, {recursive: true, verbatimSymlinks: true, force: false});
  fs.writeFileSync(join(copy, JOINED), cut(fs.readFileSync(join(whole, JOINED), 'utf8'), name));
  return preset;
}

module.exports = {without};
