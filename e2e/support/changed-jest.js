// A copy of the installed Jest in which private names have changed, as they may in any minor release.
const fs = require('node:fs');
const {join} = require('node:path');
const {Project, installed, project} = require('./project');

const isJests = name => /^(?:@jest|jest(?!-abort)|babel-jest|expect)\b/.test(name);

/**
 * `renames` lists, by package, the identifiers that get another name everywhere in it. Returns a function like
 * `project`, whose projects run that Jest.
 */
function changedJest(renames, {version} = {}) {
  const root = fs.mkdtempSync(join(process.env.E2E_ROOT, 'changed-'));
  const copied = path => join(root, 'node_modules', path);
  for (const name of fs.readdirSync(installed('')).filter(isJests))
    fs.cpSync(fs.realpathSync(installed(name)), copied(name), {recursive: true});

  for (const [name, identifiers] of Object.entries(renames)) {
    const files = fs
      .readdirSync(copied(`${name}/build`), {recursive: true})
      .filter(file => file.endsWith('.js'));
    for (const identifier of identifiers) {
      const pattern = new RegExp(`(?<![\\w'"/-])${identifier}(?![\\w'"-])`, 'g');
      const changed = files.filter(file =>
        edit(copied(`${name}/build/${file}`), text => text.replace(pattern, '$&2')),
      );
      if (changed.length === 0) throw new Error(`${name} has no ${identifier}.`);
    }
  }
  for (const name of version ? ['jest', '@jest/core', 'jest-runner'] : [])
    edit(copied(`${name}/package.json`), text => JSON.stringify({...JSON.parse(text), version}));

  return (...given) => {
    const dir = fs.mkdtempSync(join(root, 'project-'));
    fs.cpSync(project(...given).dir, dir, {recursive: true});
    return new Project(dir, copied('jest/bin/jest.js'));
  };
}

function edit(path, change) {
  const text = fs.readFileSync(path, 'utf8');
  fs.writeFileSync(path, change(text));
  return change(text) !== text;
}

module.exports = {changedJest};
