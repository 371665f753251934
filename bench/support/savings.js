// How to take each saving out of the built package, by the text that gets a `return` or a `false` in its place.
const fs = require('node:fs');
const {join} = require('node:path');
const {imports} = require('../../package.json');

const skip = head => [new RegExp(`${head}\\(.*\\) \\{$`, 'm'), '$& return;'];

const CUTS = {
  sources: skip('^function readThroughCache'),

  'jest objects': skip('^function deferJestObjects'),

  'circus store': [/this\.#store\?\.disable\(\);/, ''],
  batches: [/this\.#batching = batching;/, ''],
  'early spare': skip('^function startSpareEarly'),
  'spare for a traced job': [/if \(plan\.purpose === "trace"\)(?=\s+workers)/, 'if (false)'],
  'later spares': [/this\.#deaths > MANY_DEATHS \|\| isIsolated\(project\)/, 'false'],

  'stored coverage': [/globalConfig\.collectCoverage && !this\.watching/, 'false'],
  'plain options': [/fits\(given, wanted\) \?/, 'false ?'],
  'status timer': skip('^function unrefStatusTimers'),
};

/** Installs a copy of the package that lacks one saving, and returns its name as a preset. */
function without(name, root) {
  const preset = `jest-abort-without-${name.replaceAll(' ', '-')}`;
  const [whole, copy] = ['jest-abort', preset].map(folder => join(root, 'node_modules', folder));
  fs.cpSync(whole, copy, {recursive: true, verbatimSymlinks: true, force: false});
  const [pattern, replacement] = CUTS[name];
  const textOf = path => fs.readFileSync(join(whole, path), 'utf8');
  const bundle = Object.values(imports)
    .flatMap(paths => paths.default ?? [])
    .find(path => pattern.test(textOf(path)));
  if (!bundle) throw new Error(`The saving "${name}" is no longer where ${pattern} looks for it.`);
  fs.writeFileSync(join(copy, bundle), textOf(bundle).replace(pattern, replacement));
  return preset;
}

module.exports = {without};
