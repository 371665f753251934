// Apart from the schemas, so that a worker can have them without loading zod.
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
