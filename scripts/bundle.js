// Builds all the JavaScript that is published. tsc only checks types and writes declarations.
const fs = require('node:fs');
const {dirname, join, posix} = require('node:path');
const {buildSync} = require('esbuild');

/**
 * Each package's code is one file, which `imports` in package.json names. Jest prints no stack frame from a `build`
 * folder inside one named after it, so a failure shows none of ours. Not .js, which a project's transforms may match.
 */
const BUNDLE = 'jest-abort/build/bundle.cjs';
const BUNDLED = {core: 'index', environment: 'surface', reporter: 'surface', runner: 'surface'};

/** The files that Jest, Node or users load by path. */
const ENTRIES = {
  api: ['index'],
  cli: ['bin', 'diagnose/retainers-main'],
  environment: ['circus', 'environment'],
  reporter: ['index', 'reporter'],
  runner: [
    ...['config', 'early', 'index', 'preset-sequencer', 'sequencer'],
    ...['fixtures/host-main', 'fixtures/guard-thread'],
  ],
};

function bundle(name, source, output) {
  const outfile = `packages/${name}/dist/${output}`;
  buildSync({
    absWorkingDir: dirname(__dirname),
    entryPoints: [`packages/${name}/src/${source}.ts`],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20',
    packages: 'external',
    external: ['#*'],
    sourcemap: true,
    // The maps hold the sources, under a path that keeps mapped frames inside the `build` folder too.
    sourceRoot: posix.dirname(outfile),
    logOverride: {'commonjs-variable-in-esm': 'silent'},
  });
}

// Nothing from an earlier build may be left to run.
const packages = join(__dirname, '../packages');
for (const path of fs.readdirSync(packages, {recursive: true}))
  if (/^\w+[\\/]dist[\\/].*\.(?:c?js|map)$/.test(path)) fs.rmSync(join(packages, path));

for (const [name, source] of Object.entries(BUNDLED)) bundle(name, source, BUNDLE);
for (const [name, sources] of Object.entries(ENTRIES))
  for (const source of sources) bundle(name, source, `${posix.basename(source)}.js`);
