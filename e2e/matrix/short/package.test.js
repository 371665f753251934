const fs = require('node:fs');
const {join, posix} = require('node:path');
const {start} = require('../../support/process');
const {devBinary, repository, succeed, tarball} = require('../support/tools');

const check = (program, args) => start(devBinary(program), args).done;

test('publint finds nothing wrong with the tarball', async () => {
  const run = await check('publint', ['run', tarball(), '--strict']);

  expect(run).toEqual(expect.objectContaining({status: 0}));
});

test('its types are right under every module resolution', async () => {
  const run = await check('attw', [tarball(), '--format=ascii', '--no-definitely-typed']);

  expect(run).toEqual(expect.objectContaining({status: 0}));
});

test('every link in its docs leads to something that it holds', async () => {
  const paths = (await succeed(['tar', '-tzf', tarball()]))
    .split('\n')
    .map(path => path.replace('package/', ''));
  const links = paths
    .filter(path => path.endsWith('.md'))
    .flatMap(path =>
      [...fs.readFileSync(join(repository, path), 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(
        ([, to]) => posix.join(posix.dirname(path), to),
      ),
    );

  expect(links.length).toBeGreaterThan(50);
  expect(links.filter(link => !paths.some(path => path === link || path.startsWith(`${link}/`)))).toEqual([]);
});

test('every link to a heading finds it', () => {
  const read = path => fs.readFileSync(join(repository, path), 'utf8');
  const anchorsOf = path =>
    read(path)
      .match(/(?<=^#+ ).*/gm)
      .map(heading =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const pages = [
    'README.md',
    'CHANGELOG.md',
    ...fs.readdirSync(join(repository, 'docs')).map(name => `docs/${name}`),
  ];
  const links = pages
    .filter(path => path.endsWith('.md'))
    .flatMap(path =>
      [...read(path).matchAll(/\]\(([\w./-]*)#([^)]+)\)/g)].map(([, to, anchor]) => [
        to ? posix.join(posix.dirname(path), to) : path,
        anchor,
      ]),
    );

  expect(links.length).toBeGreaterThan(50);
  expect(links.filter(([path, anchor]) => !anchorsOf(path).includes(anchor))).toEqual([]);
});
