// The HTML report in real Chromium. html-links.test.js follows its links.
const {join} = require('node:path');
const {pathToFileURL} = require('node:url');
const {
  HOSTILE,
  SHOWN,
  START,
  crash,
  file,
  report,
  scratch,
  verdict,
} = require('../../packages/reporter/test/support/build');
const {mergeRuns, readRun, writeReports} = require('../../packages/reporter/dist');

const {describeIn} = require('../support/browsers');
const {project, SEGFAULT, once} = require('../support/project');

const {folder, patch} = scratch();
const killedRun = () => readRun(join(__dirname, '../../packages/reporter/test/samples/v1/killed-run'));

describeIn('chromium', 'the page', launch => {
  let browser, page, trouble;
  const texts = async selector => [...(await page.locator(selector).allTextContents())];
  const titles = () => texts('#tests .title');
  const focused = () =>
    page.evaluate('document.activeElement.ariaLabel ?? document.activeElement.textContent');

  async function open(given, crashes = []) {
    const html = join(folder(), 'report.html');
    writeReports(given, {html});
    if (crashes.length > 0) patch(crashes, {html});
    await page.goto(pathToFileURL(html).href);
  }

  beforeAll(async () => {
    browser = await launch();
    page = await browser.newPage({locale: 'en-US', offline: true});
    page.setDefaultTimeout(120_000);
    page.on('request', request => request.isNavigationRequest() || trouble.push(request.url()));
    page.on('pageerror', error => trouble.push(error.message));
    page.on('console', message => trouble.push(message.text()));
  });
  beforeEach(async () => {
    trouble = [];
    await page.setViewportSize({width: 1100, height: 800});
  });
  // No test sees a request, an error or a breach of the page's policy.
  afterEach(() => expect(trouble).toEqual([]));
  afterAll(() => browser?.close());

  test('has totals, then crashes with their output', async () => {
    await open(killedRun());
    expect(await page.title()).toBe('Test report: failed');
    expect(await texts('#totals li')).toEqual([
      '3 failed',
      '1 of them crashed',
      '1 of them cut off',
      '1 not run',
      '2 passed',
      '1 skipped',
      '1 todo',
      '1 file not started',
    ]);
    expect(await texts('.note')).toEqual([expect.stringContaining('This run is not complete')]);
    expect(await texts('h2:visible')).toEqual(['Crashes', 'Workers', 'Where the time went', 'Tests']);
    expect(await texts('#crashes .cause')).toEqual(['SIGSEGV']);
    expect(await texts('.row > .failed')).toContain('cut off');
    expect(await page.locator('#crashes pre').first().innerText()).toMatch(
      /console: decoding[^]*at test\/a\.test\.js:3/,
    );
    expect((await titles()).slice(0, 3)).toEqual([
      'decode › rejects a truncated PNG',
      'decode › counts',
      'is cut off',
    ]);
  });

  test('is green only for a whole run without a failure', async () => {
    await open(report([file('a.test.js', ['a'])]));
    expect(await page.locator('body').innerText()).toMatch(
      /^Test report passed\s+1 test in 1 file,(?![^]*(?:Crashes|Workers))/,
    );
    await open(report([file('a.test.js', ['a'])], {notes: ['Jest stopped early.']}));
    expect(await page.title()).toBe('Test report: incomplete');
    await open(report([file('a.test.js', ['a'])]), [crash('a.test.js', 'a')]);
    expect([await page.title(), await texts('#crashes .title')]).toEqual(['Test report: failed', ['a']]);
  });

  test('filters and searches', async () => {
    await open(killedRun());
    await page.getByRole('button', {name: '2 passed'}).click();
    expect(await titles()).toEqual(['decode › reads a JPEG', 'finishes']);
    await page.getByRole('searchbox').fill('jpeg A.TEST');
    expect(await titles()).toEqual(['decode › reads a JPEG']);
    await page.getByRole('combobox').selectOption('crashed');
    expect(await texts('#count')).toEqual(['No test matches']);
    await page.getByRole('searchbox').fill('segmentation');
    expect(await titles()).toEqual(['decode › rejects a truncated PNG']);
  });

  const span = (workerId, from, to, died = false) => ({workerId, start: START + from, end: START + to, died});
  const twoWorkers = report([
    file('a.test.js', [verdict('dies', 'failed')], {spans: [span(1, 0, 500, true), span(1, 500, 1000)]}),
    file('b.test.js', ['lives'], {spans: [span(2, 250, 1000)]}),
  ]);

  test('draws what each worker ran and where it died', async () => {
    await open(twoWorkers);
    const track = await page.getByRole('toolbar', {name: 'worker 1'}).boundingBox();
    const edges = async selector => {
      const {x, width} = await page.locator(selector).boundingBox();
      return [x, x + width].map(edge => (edge - track.x) / track.width);
    };
    expect(await edges('[aria-label="worker 2"] .bar')).toEqual([expect.closeTo(0.25), expect.closeTo(1)]);
    expect((await edges('[aria-label="worker 1"] .death'))[1]).toBeCloseTo(0.5);
    expect(await page.locator('.death').count()).toBe(1);
  });

  test('works by keyboard alone', async () => {
    await open(twoWorkers);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
      return focused();
    };
    expect(await press('Tab', 'Tab', 'Tab', 'Tab')).toBe('a.test.js, 500 ms, has a failure');
    expect(await press('Tab')).toBe('a.test.js, the worker died');
    expect(await press('Tab')).toBe('b.test.js, 750 ms');
    expect(await press('Shift+Tab', 'ArrowRight')).toBe('a.test.js, 500 ms, has a failure');
    expect([await press('Enter', 'ArrowDown'), await titles()]).toEqual(['Tests', ['dies']]);
    expect([await press('/'), await page.getByRole('searchbox').inputValue()]).toEqual([
      'Search tests',
      'a.test.js',
    ]);
    await press('Tab', 'Tab', 'Tab', 'Enter');
    expect(await page.getByText('Error: no').isVisible()).toBe(true);
  });

  test.each(['light', 'dark'])('is %s when asked, with text that can be read', async colorScheme => {
    await page.emulateMedia({colorScheme});
    await open(killedRun());
    const colours =
      await page.evaluate(`[...document.querySelectorAll('body, h1 *, p, button, .row *, pre')].map(node => {
      let back = node;
      while (getComputedStyle(back).backgroundColor === 'rgba(0, 0, 0, 0)') back = back.parentElement;
      return [getComputedStyle(node).color, getComputedStyle(back).backgroundColor];
    })`);
    const luminance = colour =>
      [0.2126, 0.7152, 0.0722].reduce(
        (sum, weight, index) => sum + weight * ((colour.match(/\d+/g)[index] / 255 + 0.055) / 1.055) ** 2.4,
        0.05,
      );
    const contrast = pair => Math.max(...pair.map(luminance)) / Math.min(...pair.map(luminance));
    expect(luminance(colours[0][1]) > 0.5).toBe(colorScheme === 'light');
    expect([...colours].filter(pair => contrast(pair) < 4.5)).toEqual([]);
  });

  test('keeps hostile text as text, and fits a narrow screen', async () => {
    const long = 'x'.repeat(500);
    const tests = [...HOSTILE, long].map(title => verdict([title], 'failed', title));
    const spans = [span(1, 0, 1000, true)];
    await page.setViewportSize({width: 320, height: 640});
    await open(
      report([file(HOSTILE[1] + long, tests, {project: HOSTILE[0], source: HOSTILE[1], spans})], {
        notes: [...HOSTILE, long],
        rootDir: HOSTILE[0],
      }),
    );
    for (const selector of ['#tests .title', '#tests pre', '.note'])
      expect(await texts(selector)).toEqual([...SHOWN, long]);
    expect(
      await page.evaluate('[window.hacked, document.images.length, document.scripts.length].join()'),
    ).toBe(',0,2');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(320);
  });

  describe('of a real run', () => {
    let run;
    beforeAll(async () => {
      const made = project(
        {
          'a.test.js': `test('differs', () => {\n  console.log('seen');\n  expect({a: 1}).toEqual({a: 2});\n});\ntest('quick', () => {});`,
          'b.test.js': `jest.retryTimes(1);\ntest('wobbles', () => { ${once("throw new Error('first time');")} });\ntest('excused', () => { ${once(SEGFAULT, 'crashed')} });`,
          'c.test.js': `test('dies', () => { ${SEGFAULT} });`,
          'd.test.js': "throw new Error('broken');",
          'e.test.js': `for (const end = Date.now() + 300; Date.now() < end; );\ntest('loads slowly', () => {});`,
        },
        {
          config: {transform: {}, testSequencer: require.resolve('../support/name-sequencer')},
          abort: {flakyCrashes: 'pass'},
        },
      );
      const {json} = await made.jest(['-i']);
      run = {...readRun(made.dir), json};
    });

    test("the tiles add up to Jest's counts", async () => {
      await open(run);

      expect(run.json).toMatchObject({
        numFailedTests: 2,
        numRuntimeErrorTestSuites: 1,
        numPassedTests: 4,
        numTotalTests: 6,
      });
      expect(await texts('#totals li')).toEqual([
        '3 failed',
        '1 of them crashed',
        '1 of them a whole file',
        '4 passed',
        '2 of them flaky',
      ]);
      expect((await texts('#when'))[0]).toMatch(/^6 tests in 5 files/);
    });

    test('a failure has its command on top, a coloured diff, a code frame, few frames and its output', async () => {
      await open(run);
      await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
      const row = page.locator('#tests details', {hasText: 'differs'});
      await row.locator('summary').click();
      await row.getByRole('button', {name: 'Copy'}).click();
      await row.getByRole('button', {name: 'Copied'}).waitFor();

      expect(await page.evaluate('navigator.clipboard.readText()')).toBe(
        "npx jest --runTestsByPath a.test.js -t '^differs$'",
      );
      expect(await row.innerText()).toMatch(/npx jest[^]*> 3 \| {3}expect[^]*Console output\s+seen/);
      expect([...(await row.locator('pre .failed').allTextContents())].at(-1)).toBe('+   "a": 1,\n');
      expect((await row.innerText()).match(/^ *at /gm)).toHaveLength(1);
    });

    test('a flaky test shows each try, and its link opens just that test', async () => {
      await open(run);
      const link = await page
        .locator('#tests details', {hasText: 'wobbles'})
        .locator('.command a')
        .evaluate(({href}) => href);
      await page.goto('about:blank');
      await page.goto(link);

      expect(await page.locator('#tests').innerText()).toMatch(
        /^\s*flaky\s+wobbles[^]*Try 2: passed\s+Try 1: failed\s+Error: first time/,
      );
      expect(await titles()).toEqual(['wobbles']);
    });

    test('a slow import shows as loading, and a file that failed to load has a bar', async () => {
      await open(run);
      const slow = await page.locator('.slow', {hasText: 'e.test.js'}).innerText();

      expect(slow).toMatch(/loading (?:[3-9]\d\d ms|[\d.]+ s)\s+hooks \d+ ms\s+tests/);
      await page.locator('.bar[title^="d.test.js"]').click();
      expect(await titles()).toEqual(['Test suite failed to run']);
    });
  });

  const namesakes = report([
    file('api/user.test.js', [{...verdict('web user'), duration: 1}], {
      project: 'web',
      spans: [span(1, 0, 300)],
    }),
    file(
      'legacy/api/user.test.js',
      [verdict('old user', 'failed', 'Error: no\n    at hidden (node:internal/x:1:1)')],
      {
        project: 'web',
        spans: [span(1, 300, 600)],
      },
    ),
    file(
      'api/user.test.js',
      [
        {...verdict('app user'), duration: 9},
        {...verdict('app admin'), duration: 2},
      ],
      {project: 'app', spans: [span(1, 600, 900)]},
    ),
  ]);

  test('a bar selects exactly its file and project', async () => {
    await open(namesakes);
    await page.locator('.bar').first().click();

    expect(await titles()).toEqual(['web user']);
  });

  test("a search finds a row's own label and no hidden frame, and survives Back", async () => {
    await open(namesakes);
    await page.getByRole('searchbox').fill('hidden');
    expect(await titles()).toEqual([]);
    await page.getByRole('searchbox').fill('app: api/user.test.js');
    await page.goto('about:blank');
    await page.goBack();

    expect([await page.getByRole('searchbox').inputValue(), await titles()]).toEqual([
      'app: api/user.test.js',
      ['app user', 'app admin'],
    ]);
  });

  test('sorts by duration and groups by file', async () => {
    await open(namesakes);
    await page.getByLabel('Slowest first').check();
    expect(await titles()).toEqual(['app user', 'old user', 'app admin', 'web user']);
    await page.getByLabel('Group by file').check();

    expect(await titles()).toEqual(['app user', 'app admin', 'old user', 'web user']);
    expect(await texts('#tests .file')).toHaveLength(3);
  });

  test("among narrow bars, a ✕ covers none, and opens its crash with the worker's earlier files", async () => {
    const quick = Array.from({length: 60}, (_, n) =>
      file(`${n}.test.js`, [`quick ${n}`], {spans: [span(1, 100 * n, 100 * n + 100)]}),
    );
    const dies = file('dies.test.js', ['fine', 'dies'], {spans: [span(1, 6000, 6100, true)]});
    await open(report([...quick, dies, file('slow.test.js', ['slow'], {spans: [span(2, 0, 60_000)]})]), [
      crash('dies.test.js', 'dies'),
    ]);
    const [mark, bar] = [
      await page.locator('.death').boundingBox(),
      await page.locator('.died').boundingBox(),
    ];
    await page.locator('.death').click();

    expect(mark.y + mark.height).toBeLessThanOrEqual(bar.y + 0.5);
    expect([await titles(), await page.locator('#tests pre').isVisible()]).toEqual([['dies'], true]);
    expect((await texts('#about'))[0]).toMatch(
      /^Before this death, worker 1 had run 0\.test\.js, .*, 59\.test\.js\.$/,
    );
  });

  test('a second try of a shard is a note on a passed run', async () => {
    const shard = (shardIndex, start) => ({
      ...report([file(`${shardIndex}.test.js`, ['t'])], {start}),
      runId: `${shardIndex} ${start}`,
      shard: {shardIndex, shardCount: 2},
    });
    await open(mergeRuns([shard(1, START), shard(2, START), shard(2, START + 1)]));

    expect([await page.title(), await texts('.note')]).toEqual([
      'Test report: passed',
      [expect.stringContaining('more than once')],
    ]);
  });

  test('draws only a page of 100,000 tests, and finds any of them', async () => {
    const files = Array.from({length: 1000}, (_, at) =>
      file(
        `${at}.test.js`,
        Array.from({length: 100}, (_, index) => `case <${at * 100 + index}>`),
        {spans: [span((at % 8) + 1, at, at + 8)]},
      ),
    );
    await open(report(files));
    expect(await texts('#count')).toEqual(['200 of 100,000 shown']);
    expect(await page.locator('*').count()).toBeLessThan(5000);
    await page.locator('#more').click();
    expect(await texts('#count')).toEqual(['400 of 100,000 shown']);
    await page.locator('#search').fill('<99999>');
    expect(await titles()).toEqual(['case <99999>']);
  });
});
