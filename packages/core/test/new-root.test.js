const {moveCode, movePath, offsetMover} = require('../src/stored-coverage/new-root');

const roots = {from: '/ci/app', to: '/home/runner/work/app'};
const codeUnder = root =>
  `var file = "${root}/a.js", other = "/ci/apple/b.js";\nfunction f() {}\n//# sourceMappingURL=data:application/json;charset=utf-8;base64,${btoa(`{"file":"${root}/a.js"}`)}`;

test.each([
  ['/ci/app/src/a.js', roots.from, '/to/src/a.js'],
  ['/ci/shared/b.js', roots.from, '/shared/b.js'],
  ['D:\\a\\app\\src\\a.js', 'D:\\a\\app', '/to/src/a.js'],
  ['a.ts', roots.from, 'a.ts'],
])('%s under %s becomes %s', (path, from, moved) => {
  expect(movePath(path, {from, to: '/to'})).toBe(moved);
});

test('transformed code becomes what the other root would have given', () => {
  expect(moveCode(codeUnder(roots.from), roots)).toBe(codeUnder(roots.to));
});

test.each([0, 62])("and so do V8's ranges, after a wrapper of %d characters", wrapper => {
  const functionsIn = code =>
    [
      [-wrapper, code.length],
      [code.indexOf('function'), code.indexOf('{}') + 2],
    ].map(([start, end]) => ({
      ranges: [{startOffset: wrapper + start, endOffset: wrapper + end, count: 1}],
    }));
  const [before, after] = [codeUnder(roots.from), codeUnder(roots.to)];

  expect(offsetMover(before, after, wrapper)(functionsIn(before))).toEqual(functionsIn(after));
});
