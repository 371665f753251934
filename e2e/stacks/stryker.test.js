const {checkStack, tests} = require('./support/stack');

checkStack('Stryker', {
  packages: ['@stryker-mutator/core@10', '@stryker-mutator/jest-runner@10', 'jest@30'],
  files: {
    'jest.config.json': {},
    'a.test.js': tests('expect(1).toBe(1);'),
    'stryker.conf.json': {
      testRunner: 'jest',
      mutate: ['price.js'],
      ignorePatterns: ['a.test.js'],
      concurrency: 1,
      reporters: ['json'],
      jest: {configFile: 'jest.config.json'},
    },
    'price.js':
      'exports.total = (n, each) => (n > 10 ? n * each * 0.5 : n * each);\nexports.unused = n => n + 1;',
  },
  adopt: {'jest.config.json': {preset: 'jest-abort'}},
  more: getApp =>
    test("stryker run gives each mutant stock's verdict", async () => {
      const app = getApp().write({
        'price.test.js': "test('total', () => expect(require('./price').total(2, 3)).toBe(6));",
      });
      const mutants = async config => {
        const {status, output} = await app.write({'jest.config.json': config}).sh('npx stryker run');
        if (status !== 0) throw new Error(output);
        return JSON.parse(app.read('reports/mutation/mutation.json'))
          .files['price.js'].mutants.map(({id, status}) => [id, status])
          .sort();
      };
      const [stock, ours] = [await mutants({}), await mutants({preset: 'jest-abort'})];

      expect(new Set(stock.map(([, status]) => status))).toEqual(
        new Set(['Killed', 'Survived', 'NoCoverage']),
      );
      expect(ours).toEqual(stock);
    }),
});
