const {checkStack, tests} = require('./support/stack');

const angular = [
  'cli',
  'core',
  'common',
  'compiler',
  'compiler-cli',
  'platform-browser',
  'platform-browser-dynamic',
];

checkStack('Angular', {
  packages: [
    ...angular.map(name => `@angular/${name}@22`),
    '@angular-builders/jest@22',
    'rxjs@7',
    'tslib',
    'typescript@6.0',
    'jest@30',
    'jest-environment-jsdom@30',
    'jsdom@26',
    '@types/jest@30',
    '@types/node@22',
  ],
  files: {
    'angular.json': {
      version: 1,
      cli: {analytics: false},
      projects: {
        app: {
          root: '',
          projectType: 'application',
          architect: {test: {builder: '@angular-builders/jest:run', options: {zoneless: true}}},
        },
      },
    },
    'tsconfig.spec.json': {
      compilerOptions: {
        module: 'preserve',
        target: 'es2022',
        experimentalDecorators: true,
        skipLibCheck: true,
        types: ['jest', 'node'],
      },
      include: ['src'],
    },
    'jest.config.js': 'module.exports = {};',
    'src/app.spec.ts': `import {Component} from '@angular/core'; import {TestBed} from '@angular/core/testing';
@Component({template: '<h1>Home</h1>'}) class Home {}
${tests("expect(TestBed.createComponent(Home).nativeElement.textContent).toBe('Home');")}`,
  },
  // The builder hands Jest its config in memory, so only the user knows the command.
  adopt: {
    'jest.config.js':
      "module.exports = {runner: 'jest-abort/runner', testEnvironmentOptions: {abort: {commandPrefix: 'npx ng test --test-path-patterns {file} --test-name-pattern {name}'}}};",
  },
  command: 'npx ng test',
});
