// The files of each benchmark's project.
const {SEGFAULT} = require('../../e2e/support/project');

const range = length => Array.from({length}, (_, index) => index);
const filesOf = (count, entry) => Object.fromEntries(range(count).flatMap(entry));
const small = index =>
  `test('case ${index}', () => { expect([${index}, 'a'].join()).toBe('${index},a'); });\n`;

exports.suite = (files, tests) =>
  filesOf(files, file => [[`f${file}.test.js`, range(tests).map(small).join('')]]);

exports.waiting = (tests, ms) => ({
  'slow.test.js': `/** @abort-split test */
for (let i = 0; i < ${tests}; i++) test('waits ' + i, () => new Promise(resolve => setTimeout(resolve, ${ms})));`,
});

exports.crashing = (crashes, tests = 900) => ({
  'long.test.js': range(tests)
    .map(index =>
      index % 100 === 50 && index < crashes * 100
        ? `test('dies ${index}', () => { ${SEGFAULT} });\n`
        : small(index),
    )
    .join(''),
});

exports.timedLoop = (body, count) => ({
  'loop.test.js': `test('loops', async () => {
  const start = performance.now();
  for (let i = 0; i < ${count}; i++) { ${body} }
  console.log('loop took', performance.now() - start);
}, 600000);`,
});

exports.noisy = megabytes => ({
  'noisy.test.js': `test('writes', async () => {
  const chunk = ('x'.repeat(1023) + '\\n').repeat(64);
  for (let i = 0; i < ${megabytes * 16}; i++) await new Promise(resolve => process.stderr.write(chunk, resolve));
}, 600000);`,
});

/** Services with zod models, under ts-jest: mocks, fake timers, tables, async code and inline snapshots. */
exports.typescript = services => ({
  'tsconfig.json': {
    compilerOptions: {strict: true, target: 'es2022', module: 'node16', isolatedModules: true},
  },
  'src/store.ts': `export async function save(_value: unknown): Promise<number> { throw new Error('no database'); }`,
  ...filesOf(services, id => [
    [
      `src/orders${id}.ts`,
      `import {z} from 'zod';
import {save} from './store';
const order = z.object({id: z.int().positive(), email: z.email(), lines: z.array(z.object({price: z.number(), count: z.int()})).min(1)});
export type Order = z.infer<typeof order>;
export const total = ({lines}: Order): number => lines.reduce((sum, {price, count}) => sum + price * count, ${id});
export const place = async (input: unknown): Promise<number> => save(order.parse(input));
export const later = (input: unknown): Promise<number> => new Promise(resolve => setTimeout(() => resolve(place(input)), 5000));`,
    ],
    [
      `src/orders${id}.test.ts`,
      `import {later, place, total, type Order} from './orders${id}';
import {save} from './store';
jest.mock('./store');
const sample = (count: number): Order => ({id: 1, email: 'a@example.com', lines: [{price: 2, count}]});
beforeEach(() => { jest.mocked(save).mockReset().mockResolvedValue(7); });
test.each(${JSON.stringify(range(10))})('totals %i', count => { expect(total(sample(count))).toBe(2 * count + ${id}); });
test.each(${JSON.stringify(range(10))})('places %i', async count => {
  await expect(place(sample(count))).resolves.toBe(7);
  expect(save).toHaveBeenCalledWith(sample(count));
});
test('rejects an empty order', () => expect(place({})).rejects.toThrow('email'));
test('has a line', () => { expect(sample(1).lines.length).toMatchInlineSnapshot(\`1\`); });
test('waits', async () => {
  jest.useFakeTimers();
  const placed = later(sample(1));
  jest.runAllTimers();
  expect(await placed).toBe(7);
});`,
    ],
  ]),
});

/** One trivial file under ts-jest, with a jest.config.ts and V8 coverage. `config` is the rest of the config. */
exports.typescriptConfig = config => ({
  'jest.config.ts': `import type {Config} from 'jest';
const config: Config = ${JSON.stringify({...config, collectCoverage: true, coverageProvider: 'v8'})};
export default config;`,
  'tsconfig.json': {
    compilerOptions: {strict: true, target: 'es2022', module: 'node16', isolatedModules: true},
  },
  'sum.ts': 'export const sum = (a: number, b: number): number => a + b;',
  'sum.test.ts': "import {sum} from './sum';\ntest('adds', () => { expect(sum(1, 2)).toBe(3); });",
});

/** A React application's tests: each file loads MUI, date-fns and Testing Library, and renders under jsdom. */
exports.components = files =>
  filesOf(files, id => [
    [
      `src/card${id}.js`,
      `const {createElement: h, useState} = require('react');
const {Button, Card, Typography} = require('@mui/material');
const {addDays, format} = require('date-fns');
module.exports = function DueCard() {
  const [days, setDays] = useState(${id});
  return h(Card, null, h(Typography, null, format(addDays(new Date(2020, 0, 1), days), 'D', {useAdditionalDayOfYearTokens: true})), h(Button, {onClick: () => setDays(days + 1)}, 'Later'));
};`,
    ],
    [
      `src/card${id}.test.js`,
      `const {createElement: h} = require('react');
const {fireEvent, render, screen} = require('@testing-library/react');
const DueCard = require('./card${id}');
test('shows the day', () => { render(h(DueCard)); screen.getByText('${id + 1}'); });
test('moves it', () => { render(h(DueCard)); fireEvent.click(screen.getByText('Later')); screen.getByText('${id + 2}'); });`,
    ],
  ]);

/** Packages of 100 modules each. A test file loads three of them. */
exports.layered = (files, modules) => {
  const packages = modules / 100;
  const requires = names => names.map(name => `require('${name}');`).join('\n');
  return {
    ...filesOf(modules, id => {
      const [owner, index] = [Math.floor(id / 100), id % 100];
      const below = [2 * index + 1, 2 * index + 2].filter(next => next < 100).map(next => `./m${next}`);
      return [[`p${owner}/m${index}.js`, `${requires(below)}\nexports.id = ${id};`]];
    }),
    ...filesOf(files, id => [
      [
        `tests/f${id}.test.js`,
        `${requires([1, 7, 31].map(step => `../p${(id * step + Math.floor(id / packages)) % packages}/m0`))}\n${range(10).map(small).join('')}`,
      ],
    ]),
  };
};
