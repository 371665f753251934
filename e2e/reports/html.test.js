// The HTML report in real Chromium.
const fs = require('node:fs');
const {delimiter, join} = require('node:path');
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
const {readRun, writeReports} = require('../../packages/reporter/dist');

const executablePath = process.env.PATH.split(delimiter)
  .flatMap(dir => ['chromium', 'chromium-browser'].map(name => join(dir, name)))
  .find(path => fs.existsSync(path));
const inChromium = executablePath ? describe : describe.skip;

const {folder, patch} = scratch();
const killedRun = () => readRun(join(__dirname, '../../packages/reporter/test/samples/v1/killed-run'));

inChromium(executablePath ? 'the page' : 'the page (skipped: there is no chromium on PATH)', () => {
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
    browser = await require('playwright-core').chromium.launch({executablePath});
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
      '2 not run',
      '2 passed',
      '1 skipped',
      '1 todo',
    ]);
    expect(await texts('.note')).toEqual([expect.stringContaining('This run is not complete')]);
    expect(await texts('h2:visible')).toEqual(['Crashes', 'Workers', 'Tests']);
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
    expect(await press('Tab', 'Tab', 'Tab')).toBe('a.test.js, 500 ms, the worker died');
    expect(await press('Tab')).toBe('b.test.js, 750 ms');
    expect(await press('Shift+Tab', 'ArrowRight')).toBe('a.test.js, 500 ms, has a failure');
    expect([await press('Enter'), await titles()]).toEqual(['Search tests', ['dies']]);
    await press('Tab', 'Tab', 'Enter');
    expect(await page.getByText('Error: no').isVisible()).toBe(true);
    expect([await press('/'), await page.getByRole('searchbox').inputValue()]).toEqual([
      'Search tests',
      'a.test.js',
    ]);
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
