// TypeScript's node10 resolution, which ts-jest still defaults to, cannot follow `#core/…`.
// So the declarations that users get name each other by relative path.
const fs = require('node:fs');
const {dirname, join, relative, sep} = require('node:path');

const packages = join(__dirname, '../packages');
const {imports} = require('../package.json');

function declarationOf(name) {
  const [, alias, folder] = /^(#\w+)\/?(.*)/.exec(name);
  const {types} = imports[folder ? `${alias}/*` : alias];
  return join(__dirname, '..', types.replace('*', folder).replace(/\.d\.ts$/, '.js'));
}

const declarations = fs
  .readdirSync(packages, {recursive: true})
  .filter(path => path.split(sep)[1] === 'dist' && path.endsWith('.d.ts'));

for (const path of declarations.map(name => join(packages, name))) {
  const text = fs.readFileSync(path, 'utf8');
  const portable = text.replace(/(?<=(?:from |import\()['"])#[\w/-]+/g, name =>
    relative(dirname(path), declarationOf(name))
      .split(sep)
      .join('/')
      .replace(/^(?!\.)/, './'),
  );
  if (portable !== text) fs.writeFileSync(path, portable);
}
