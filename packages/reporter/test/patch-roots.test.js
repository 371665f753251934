const fs = require('node:fs');
const {join} = require('node:path');
const {FORMATS, crash, file, report, scratch} = require('./support/build');
const {bytesOf, linesIn} = require('./support/read-back');

const {folder, outputs, patch} = scratch();

describe.each(FORMATS)('%s', format => {
  function patched(rootDir, files, lines, {dir, cwd = folder()} = {}) {
    const paths = {
      [format]: outputs(
        report(
          files.map(name => file(name, ['t'])),
          {rootDir},
        ),
        dir,
      )[format],
    };
    const spy = jest.spyOn(process, 'cwd').mockReturnValue(cwd);
    try {
      patch(lines, paths);
      const once = bytesOf(paths);
      patch(lines, paths);
      expect(bytesOf(paths)).toEqual(once);
    } finally {
      spy.mockRestore();
    }
    return linesIn(format, paths[format], rootDir).map(line => line.replace(/: t$/, ''));
  }
  const at = (rootDir, name) => crash(name, 't', {rootDir});
  const FILES = ['test/a.test.js', 'test/deep/test/a.test.js'];

  test.each([
    ['another root', name => at('/home/me/checkout', name)],
    ['Windows', name => at('C:\\ci\\checkout', name)],
    ['a tool that gives no root', file => ({file: `./${file}`, test: 't'})],
    ['a tool on Windows', file => ({file: `.\\${file.replaceAll('/', '\\')}`, test: 't'})],
  ])('a log from %s', (_, line) => {
    expect(patched('/ci/app', FILES, [line('test/a.test.js'), line('test/b.test.js')])).toEqual([
      'failed: test/a.test.js',
      'passed: test/deep/test/a.test.js',
      'failed: test/b.test.js',
    ]);
  });

  test('a report from Windows', () => {
    const spelled = name => (format === 'json' ? name.replaceAll('/', '\\') : name);
    expect(patched('D:\\a\\app', FILES, [at('/ci/app', FILES[0]), at('/ci/app', 'lib/b.test.js')])).toEqual(
      ['failed: test/a.test.js', 'passed: test/deep/test/a.test.js', 'failed: lib/b.test.js'].map(spelled),
    );
  });

  test('a line with an absolute path', () => {
    expect(patched('/ci/app', FILES, [{file: `/ci/app/${FILES[1]}`, test: 't'}])).toEqual([
      `passed: ${FILES[0]}`,
      `failed: ${FILES[1]}`,
    ]);
  });

  test('a file of the same name in a folder below is another file', () => {
    const lines = [{file: 'a.test.js', test: 't'}];
    expect(patched('/ci/app', ['sub/a.test.js'], lines, {cwd: '/ci/app'})).toEqual([
      'passed: sub/a.test.js',
      'failed: a.test.js',
    ]);
  });

  test('logs of one package, joined from two machines', () => {
    const lines = [at('/agent-1/app', FILES[0]), at('/agent-2/app', FILES[1])];
    expect(patched('/agent-2/app', FILES, lines)).toEqual(FILES.map(name => `failed: ${name}`));
  });

  describe('packages that share a log', () => {
    const repository = () => {
      const top = folder();
      const [a, b] = ['a', 'b'].map(name => join(top, name));
      for (const root of [a, b]) {
        fs.mkdirSync(root);
        fs.writeFileSync(join(root, 'index.test.js'), '');
      }
      return {top, a, b};
    };
    const other = expect.stringMatching(/^failed: .*\/b\/index\.test\.js$/);

    test("another package's crash does not fail its namesake here", () => {
      const {a, b} = repository();
      expect(patched(a, ['index.test.js'], [at(b, 'index.test.js')], {cwd: a})).toEqual([
        'passed: index.test.js',
        other,
      ]);
    });

    test("one package's report, patched from the top", () => {
      const {top, a, b} = repository();
      const lines = [at(b, 'index.test.js'), at(a, 'index.test.js')];
      expect(patched(a, ['index.test.js'], lines, {dir: a, cwd: top})).toEqual([
        'failed: index.test.js',
        other,
      ]);
    });

    test('a merged report, patched on another machine', () => {
      const lines = [at('/ci/mono/b', 'index.test.js'), at('/ci/mono/a', 'new.test.js')];
      expect(patched('/elsewhere/mono', ['b/index.test.js', 'a/index.test.js'], lines)).toEqual([
        'failed: b/index.test.js',
        'passed: a/index.test.js',
        'failed: a/new.test.js',
      ]);
    });
  });
});
