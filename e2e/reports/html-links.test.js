// Everything on the page of a real run leads somewhere, and Back returns.
const {once: event} = require('node:events');
const {createServer} = require('node:http');
const {describeIn} = require('../support/browsers');
const {project, SEGFAULT, once} = require('../support/project');

const entry = {file: 'd.test.js', test: 'excused', until: '2999-01-01', owner: '@d'};
const files = {
  'a.test.js': "test('twin', () => {});\ntest('twin', () => {});",
  'b.test.js': `test('first', () => { ${SEGFAULT} });\ntest('second', () => { ${SEGFAULT} });\ntest('lives', () => {});`,
  'c.test.js': `test('wobbles', () => { ${once("throw new Error('first time');")} });`,
  'd.test.js': "test('excused', () => { throw new Error('known'); });",
  'e.test.js':
    "test('differs', () => expect('a value that makes this line wider than a phone').toBe('another'));",
  'f.test.js': "throw new Error('broken');",
  'g.test.js': "test('ticks', () => void setInterval(() => {}, 60_000));",
  'quarantine.json': {version: 1, tests: [entry]},
};
let made, server, url;

beforeAll(async () => {
  const config = {
    transform: {},
    testSequencer: require.resolve('../support/name-sequencer'),
  };
  made = project(files, {config, abort: {retryFailed: 1, quarantine: 'quarantine.json'}});
  await made.jest(['-i']);
  await made.cli(['report', '--html', 'report.html', '--history', 'history.jsonl']);
  const pages = {
    '/': made.read('report.html'),
    '/viewer': '<iframe sandbox="allow-scripts" src="/" width="1000" height="700"></iframe>',
  };
  server = createServer((request, response) =>
    response.setHeader('content-type', 'text/html').end(pages[request.url]),
  );
  await event(server.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${server.address().port}/`;
});
afterAll(() => server?.close());

const inBoth = body => ['chromium', 'firefox'].forEach(name => describeIn(name, 'the links', body));

inBoth(launch => {
  let browser, page, errors;
  const texts = async (selector, within = page) => [...(await within.locator(selector).allTextContents())];
  const titles = within => texts('#tests .title', within);
  const click = selector => page.locator(selector).first().click();
  const back = () =>
    page.evaluate("new Promise(done => (addEventListener('popstate', () => done()), history.back()))");

  beforeAll(async () => {
    browser = await launch();
    page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    // Firefox asks for an icon by itself, and the page's policy refuses that.
    page.on('pageerror', ({message}) => message.includes('/favicon.ico') || errors.push(message));
  });
  beforeEach(async () => {
    errors = [];
    await page.setViewportSize({width: 1100, height: 800});
    await page.goto('about:blank');
    await page.goto(url);
  });
  afterEach(() => expect(errors).toEqual([]));
  afterAll(() => browser?.close());

  test('each ✕ opens the test that the crash log has for that death', async () => {
    const opened = [];
    for (const mark of await page.locator('.death').all()) {
      await mark.dispatchEvent('click');
      opened.push(...(await titles()));
    }

    expect(new Set(opened)).toEqual(new Set(['first', 'second']));
    expect(opened).toEqual(made.crashes().map(({test}) => test));
  });

  test('a bar that died opens its whole file, and an earlier file is a link', async () => {
    await click('.died');
    expect(await titles()).toEqual(['first', 'second', 'lives']);
    await click('.death');
    await click('#about a');
    expect(await titles()).toEqual(['twin', 'twin']);
  });

  test('each tile shows as many rows as it says', async () => {
    const shown = {};
    for (const tile of await page.locator('#totals button').all()) {
      await tile.click();
      shown[await tile.textContent()] = (await titles()).length;
    }

    expect(shown).toEqual({
      '4 failed': 4,
      '2 of them crashed': 2,
      '1 of them a whole file': 1,
      '1 quarantined': 1,
      '5 passed': 5,
      '1 of them flaky': 1,
    });
  });

  test.each(['#totals button', '.bar', '.slow a', '#findings a', '#tests .quiet a'])(
    'Back and "Clear all" each undo a click on %s',
    async selector => {
      const all = await titles();
      for (const undo of [back, () => click('#clear')]) {
        await click(selector);
        expect((await titles()).length).toBeLessThan(all.length);
        await undo();
        expect(await titles()).toEqual(all);
      }
    },
  );

  test('a finding leads to its test, whose row shows it, and a search finds both', async () => {
    await page.locator('#findings .finding', {hasText: 'interval'}).locator('a').click();
    expect([await titles(), await texts('#tests pre')]).toEqual([
      ['ticks'],
      [expect.stringContaining('60 s interval')],
    ]);
    await page.locator('#search').fill('interval');
    expect([await titles(), (await texts('#found .finding')).length]).toEqual([['ticks'], 1]);
  });

  test('passed tests of one title each have a link', async () => {
    const links = await page
      .locator('#tests a.title', {hasText: 'twin'})
      .evaluateAll(all => all.map(({href}) => href));
    await page.goto('about:blank');
    await page.goto(links[1]);

    expect([new Set(links).size, await titles()]).toEqual([2, ['twin']]);
  });

  test('a failed first try is red, and rows have their quarantine and history', async () => {
    const bars = await page
      .locator('.bar[title^="c.test.js"]')
      .evaluateAll(all => all.map(({className}) => className));
    const rowOf = title => page.locator('#tests details', {hasText: title}).textContent();

    expect([...bars]).toEqual(['bar bad', 'bar']);
    expect(await rowOf('excused')).toMatch(/Quarantined \(@d, until 2999-01-01\)[^]*Error: known/);
    expect(await texts('#tests .tag')).toContain('new');
  });

  test('on a phone the tests are on the first screen, and a code frame does not wrap', async () => {
    await page.setViewportSize({width: 375, height: 740});
    await page.reload();
    expect((await page.locator('#tests-heading').boundingBox()).y).toBeLessThan(740);
    const row = page.locator('#tests details', {hasText: 'differs'});
    await row.locator('.title').click();

    expect(await row.locator('.frame').evaluate(frame => frame.scrollWidth > frame.clientWidth)).toBe(true);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(375);
  });

  test('it works in a sandboxed frame, with no storage or clipboard', async () => {
    await page.goto(`${url}viewer`);
    const frame = page.frameLocator('iframe');
    await frame.locator('#findings a', {hasText: 'ticks'}).click();
    expect(await titles(frame)).toEqual(['ticks']);
    await frame.locator('#crashes .command button').first().click();

    await frame.locator('#crashes .command button', {hasText: /Copied|Selected/}).waitFor();
    expect(page.url()).toBe(`${url}viewer`);
  });
});
