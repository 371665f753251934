// It passes here and fails there.
const fs = require('node:fs');
const {Project, project} = require('../support/project');

const config = {transform: {}};
const DAY = "test('day', () => expect(new Date('2024-03-01T02:00:00Z').getDate()).toBe(29));";
const SIZE = "test('size', () => expect((7.25).toLocaleString()).toBe('7.25'));";
const under = (TZ, LC_ALL = 'en_US.UTF-8', more) => ({env: {TZ, LC_ALL, ...more}});
const found = ({stdout}) => stdout.match(/^● .*/gm);

test('a failure says where the same code has passed, until the code changes', async () => {
  const made = project({'a.test.js': DAY}, {config});
  await made.jest([], under('America/Chicago'));
  const [same, changed] = [
    await made.jest([], under('UTC', undefined, {SECRET: 'hunter2'})),
    await made.write({'a.test.js': `${DAY}\n`}).jest([], under('UTC', undefined, {SECRET: 'hunter2'})),
  ];

  expect(same.message('day')).toMatch(
    /It passed under TZ=America\/Chicago \(.* UTC\), with the same source files\. This run has TZ=UTC\./,
  );
  expect(changed.message('day')).not.toContain('It passed under');
  expect(made.read(`${made.runFolder()}/run.jsonl`)).not.toContain('hunter2');
});

test('diagnose tries other zones for a test that always fails', async () => {
  const made = project({'a.test.js': DAY}, {config});
  await made.jest([], under('UTC'));
  const diagnosed = await made.cli(['diagnose'], under('UTC'));

  expect(found(diagnosed)).toEqual([
    '● "day" in a.test.js fails under TZ=UTC and passes under TZ=America/Chicago (3 of 3 each).',
  ]);
  expect(diagnosed.stdout).toContain("To reproduce: TZ=UTC npx jest --runTestsByPath a.test.js -t '^day$'");
});

test("diagnose finds the one difference that counts in another machine's run", async () => {
  const there = project({'a.test.js': SIZE}, {config});
  await there.jest([], under('Asia/Tokyo', 'fr_FR.UTF-8', {JEST_ABORT_DIR: 'downloaded'}));
  const here = new Project(`${there.dir}-at-home`);
  fs.renameSync(there.dir, here.dir);

  expect(found(await here.cli(['diagnose', '--dir', 'downloaded'], under('UTC')))).toEqual([
    '● "size" in a.test.js fails under LC_ALL=fr_FR.UTF-8 and passes under LC_ALL=en_US.UTF-8 (3 of 3 each).',
  ]);
});
