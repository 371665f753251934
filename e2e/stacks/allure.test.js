const fs = require('node:fs');
const {checkStack, tests} = require('./support/stack');

const config = more => ({'jest.config.json': {testEnvironment: 'allure-jest/node', ...more}});

checkStack('Allure', {
  packages: ['allure-jest@3', 'allure-js-commons@3', 'jest@30'],
  files: {...config(), 'a.test.js': tests('expect(1).toBe(1);')},
  adopt: config({runner: 'jest-abort/runner'}),
  more: getApp =>
    test("Allure's own results have each test once, and the crashed one with its cause", async () => {
      const app = getApp();
      await app.sh('rm -r allure-results && npx jest', {CRASH: '1'});
      const names = fs.readdirSync(app.path('allure-results')).filter(name => name.endsWith('-result.json'));
      const results = names.map(name => JSON.parse(app.read(`allure-results/${name}`)));

      expect(results.map(({name, status}) => `${name}: ${status}`).sort()).toEqual([
        'carries on: passed',
        'dies: broken',
        'works: passed',
      ]);
      expect(results.find(({name}) => name === 'dies').statusDetails.message).toContain('SIGKILL');
    }),
});
