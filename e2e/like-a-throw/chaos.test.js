const {chaos, wrongRecords, wrongVerdicts} = require('../chaos/run');

test('workers killed at random moments leave one verdict for each test, and no process', async () => {
  const {problems, kills} = await chaos({seed: 1, tests: 600});

  expect(problems).toEqual([]);
  expect(Object.keys(kills).filter(moment => kills[moment] === 0)).toEqual([]);
});

test('the check notices verdicts that are lost, repeated, wrong or made up', () => {
  const verdict = (title, status, ...failureMessages) => ({title, status, failureMessages});
  const titles = ['lost', 'twice', 'skipped', 'innocent', 'invented', 'fine'];
  const problems = wrongVerdicts({
    tests: [
      verdict('twice', 'passed'),
      verdict('twice', 'passed'),
      verdict('skipped', 'pending'),
      verdict('innocent', 'failed', 'The worker was killed by SIGKILL'),
      verdict('invented', 'passed'),
      verdict('fine', 'passed'),
    ],
    expected: new Map(titles.map(title => [title, 'passed'])),
    crashes: [],
    ran: new Set(['twice', 'fine']),
  });

  expect([...problems].map(problem => problem.split(' ')[0]).sort()).toEqual(titles.slice(0, -1).sort());
});

test('the check notices deaths that are lost, repeated or made up', () => {
  const of = (...pids) => pids.map(pid => ({pid}));
  const problems = wrongRecords({killed: [1, 2, 3, 4, 5], crashes: of(1, 2, 4, 4, 6), uncounted: of(2, 3)});

  expect([...problems].map(problem => parseInt(problem, 10)).sort()).toEqual([4, 5, 6]);
});
