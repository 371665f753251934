// Separate from the schemas, so that a worker can import these without loading zod.
export const PHASES = [
  'startup',
  'load',
  'beforeAll',
  'beforeEach',
  'test',
  'afterEach',
  'between',
  'afterAll',
  'teardown',
  'idle',
] as const;
