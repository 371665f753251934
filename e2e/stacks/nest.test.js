const {checkStack, tests} = require('./support/stack');

const config = more => ({
  'jest.config.json': {
    rootDir: 'src',
    testRegex: '.*\\.spec\\.ts$',
    transform: {'^.+\\.ts$': 'ts-jest'},
    ...more,
  },
});

checkStack('NestJS', {
  packages: [
    '@nestjs/common@11',
    '@nestjs/core@11',
    '@nestjs/testing@11',
    'reflect-metadata',
    'rxjs@7',
    'jest@30',
    'ts-jest@29',
    'typescript@5',
    '@types/jest@30',
    '@types/node@22',
  ],
  files: {
    ...config(),
    'tsconfig.json': {
      compilerOptions: {
        module: 'commonjs',
        target: 'es2022',
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        skipLibCheck: true,
      },
    },
    'src/app.spec.ts': `import {Injectable} from '@nestjs/common'; import {Test} from '@nestjs/testing';
@Injectable() class Greeter { hello = 'hi'; }
${tests("expect((await Test.createTestingModule({providers: [Greeter]}).compile()).get(Greeter).hello).toBe('hi');")}`,
  },
  adopt: config({runner: 'jest-abort/runner'}),
  more: getApp =>
    test('report finds the run under src', async () => {
      expect((await getApp().sh('npx jest-abort report')).output).toContain('1 failed, 2 passed in 1 file');
    }),
});
