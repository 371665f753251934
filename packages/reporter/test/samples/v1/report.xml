<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="jest tests" tests="9" failures="3" errors="0" time="3.078">
  <testsuite name="test/a.test.js" timestamp="2026-12-21T15:38:04" tests="5" failures="2" errors="0" skipped="2" time="2.838">
    <properties><property name="file" value="test/a.test.js"/></properties>
    <testcase classname="decode reads a JPEG" name="decode reads a JPEG" time="0.004"/>
    <testcase classname="decode rejects a truncated PNG" name="decode rejects a truncated PNG" time="0.026"><failure message="The worker was killed by SIGSEGV, a segmentation fault: native code used memory it does not own.">The worker was killed by SIGSEGV, a segmentation fault: native code used memory it does not own.

It happened while this test was running (test/a.test.js:3, phase test, after 26 ms, worker 1).
It crashed again in a fresh worker (2 of 2 tries).

Last output:
  | console: decoding

Run just this: npx jest --runTestsByPath test/a.test.js -t '^decode rejects a truncated PNG$'
    at /ci/app/test/a.test.js:3:3</failure></testcase>
    <testcase classname="decode counts" name="decode counts" time="0.024"><failure message="Error: expect(received).toBe(expected) // Object.is equality">Error: expect(received).toBe(expected) // Object.is equality

Expected: 2
Received: 1
    at Object.&lt;anonymous&gt; (/ci/app/test/a.test.js:4:34)
    at Promise.finally.completed (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:1834:28)
    at new Promise (&lt;anonymous&gt;)
    at callAsyncCircusFn (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:1774:10)
    at _callCircusTest (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:1167:40)
    at processTicksAndRejections (node:internal/process/task_queues:95:5)
    at _runTestInContext (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:1103:3)
    at runTestWithContext (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:996:5)
    at _runTestsForDescribeBlockOnce (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:1008:11)
    at _runTestsForDescribeBlock (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:824:5)
    at _runTestsForDescribeBlockOnce (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:1003:11)
    at _runTestsForDescribeBlock (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:824:5)
    at run (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:789:3)
    at runAndTransformResultsToJestFormat (/ci/app/node_modules/jest-circus/build/jestAdapterInit.js:2300:21)
    at jestAdapter (/ci/app/node_modules/jest-circus/build/runner.js:111:19)
    at runTestInternal (/ci/app/node_modules/jest-runner/build/testWorker.js:247:16)
    at runTest (/ci/app/node_modules/jest-runner/build/testWorker.js:315:7)
    at worker (/ci/app/node_modules/jest-runner/build/testWorker.js:479:12)</failure></testcase>
    <testcase classname="decode reads a GIF" name="decode reads a GIF" time="0.000"><skipped/></testcase>
    <testcase classname="decode reads XMP" name="decode reads XMP" time="0.000"><skipped/></testcase>
  </testsuite>
  <testsuite name="test/b.test.js" timestamp="2026-12-21T15:38:06" tests="3" failures="1" errors="0" skipped="1" time="0.232">
    <properties><property name="file" value="test/b.test.js"/></properties>
    <testcase classname=" finishes" name=" finishes" time="0.004"/>
    <testcase classname=" is cut off" name=" is cut off" time="0.000"><failure message="The run was cut off by the death of Jest's process.">The run was cut off by the death of Jest's process.

It happened while this test was running (test/b.test.js:2, phase test, after 0 ms, worker 1).
It was not tried again.
    at /ci/app/test/b.test.js:2:1</failure></testcase>
    <testcase classname=" is never reached" name=" is never reached" time="0.000"><skipped>Not run: the run was cut off by the death of Jest's process.</skipped></testcase>
  </testsuite>
  <testsuite name="test/c.test.js" timestamp="2026-12-21T15:38:07" tests="1" failures="0" errors="0" skipped="1" time="0.000">
    <properties><property name="file" value="test/c.test.js"/></properties>
    <testcase classname=" (file not run)" name=" (file not run)" time="0.000"><skipped>Not run: the run was cut off by the death of Jest's process.</skipped></testcase>
  </testsuite>
</testsuites>
