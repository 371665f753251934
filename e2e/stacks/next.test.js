const {checkStack, tests} = require('./support/stack');

const config = line => ({
  'jest.config.js': `module.exports = require('next/jest')({dir: './'})({testEnvironment: 'jsdom', ${line}});`,
});

checkStack('Next', {
  packages: [
    'next@16',
    'react@19',
    'react-dom@19',
    '@testing-library/react@16',
    '@testing-library/dom@10',
    'jest@30',
    'jest-environment-jsdom@30',
  ],
  files: {
    ...config(''),
    'app/page.js': 'export default function Page() { return <h1>Home</h1>; }',
    'app/page.test.js': `import {render} from '@testing-library/react'; import Page from './page';
${tests("expect(render(<Page />).container.textContent).toBe('Home');")}`,
  },
  adopt: config("runner: 'jest-abort/runner'"),
});
