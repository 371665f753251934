const {checkStack, tests} = require('./support/stack');

checkStack('Expo', {
  packages: [
    'expo@58',
    'jest-expo@58',
    'babel-preset-expo@58',
    'react@19',
    'react-dom@19',
    'react-native@0.88',
    '@react-native/jest-preset@0.88',
    'react-native-web',
    'jest@30',
  ],
  files: {
    'babel.config.js': "module.exports = {presets: ['babel-preset-expo']};",
    'jest.config.js': "module.exports = {preset: 'jest-expo/universal'};",
    '__tests__/app.test.js': `import {Platform} from 'react-native';\n${tests('expect(Platform.OS).toMatch(/ios|android|web/);')}`,
  },
  adopt: {
    'jest.config.js':
      "module.exports = require('jest-abort/config').withAbort({preset: 'jest-expo/universal'});",
  },
  copies: 4,
  more: getApp =>
    test("check finds all of the preset's projects protected", async () => {
      expect(await getApp().sh('npx jest-abort check')).toMatchObject({
        status: 0,
        output: expect.stringContaining('4 of 4 projects'),
      });
    }),
});
