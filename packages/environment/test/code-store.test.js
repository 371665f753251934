const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const fc = require('fast-check');
const {CodeStore} = require('../dist/worker/code-store');

let folder, path;
beforeEach(() => (path = join((folder = fs.mkdtempSync(join(tmpdir(), 'abort-code-'))), 'store')));
afterEach(() => fs.rmSync(folder, {recursive: true}));

const piece = (key, source = key) => ({key, source, code: () => Buffer.from(`code of ${source}`)});

function read(...pieces) {
  const store = new CodeStore(path);
  const found = pieces.map(({key, source}) => store.get(key, source)?.toString());
  store.close();
  return found;
}

test('code is given only for the source that it was made from', () => {
  new CodeStore(path).add([piece('a', 'one')]);

  expect(read(piece('a', 'one'), piece('a', 'two'), piece('b', 'one'))).toEqual([
    'code of one',
    undefined,
    undefined,
  ]);
});

test('a write keeps what another worker has stored since, and replaces what has changed', () => {
  const [mine, theirs] = [new CodeStore(path), new CodeStore(path)];
  mine.get('a', 'a');
  theirs.add([piece('a'), piece('b')]);
  mine.add([piece('b', 'new'), piece('c')]);

  expect(read(piece('a'), piece('b'), piece('b', 'new'), piece('c'))).toEqual([
    'code of a',
    undefined,
    'code of new',
    'code of c',
  ]);
  expect(fs.readdirSync(folder)).toEqual(['store']);
});

test('when it is full, the oldest code goes', () => {
  const store = new CodeStore(path, 2 * 'code of a'.length);
  for (const key of 'abc') store.add([piece(key)]);

  expect(read(...[...'abc'].map(key => piece(key)))).toEqual([undefined, 'code of b', 'code of c']);
});

test('a place that cannot be written is no error, and is left as it was', () => {
  fs.mkdirSync(path);
  new CodeStore(path).add([piece('a')]);

  expect(read(piece('a'))).toEqual([undefined]);
  expect(fs.readdirSync(folder)).toEqual(['store']);
});

test('a damaged file never gives wrong code, and the next write mends it', () => {
  const pieces = [piece('a'), piece('b')];
  new CodeStore(path).add(pieces);
  const whole = fs.readFileSync(path);
  const offset = fc.nat(whole.length - 1);
  const damage = fc.oneof(
    offset.map(at => whole.subarray(0, at)),
    fc.tuple(offset, fc.nat(255)).map(([at, byte]) => Buffer.from(whole).fill(byte, at, at + 1)),
  );
  fc.assert(
    fc.property(damage, bytes => {
      fs.writeFileSync(path, bytes);
      read(...pieces).forEach((code, at) => expect([undefined, `code of ${pieces[at].key}`]).toContain(code));
      new CodeStore(path).add([pieces[0]]);
      expect(read(pieces[0])).toEqual(['code of a']);
    }),
    {seed: 1, numRuns: 300},
  );
});
