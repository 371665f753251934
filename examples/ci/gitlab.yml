default:
  image: node:24
  before_script:
    - npm ci
stages: [test, report]
test:
  stage: test
  parallel: 2
  retry: 1
  variables:
    JEST_ABORT_DIR: shards/$CI_NODE_INDEX
    JEST_ABORT_CONTINUE_FROM: shards/$CI_NODE_INDEX
  script:
    - timeout 30m npx jest-abort run -- npx jest --ci --coverage --shard=$CI_NODE_INDEX/$CI_NODE_TOTAL
  cache:
    key: jest-$CI_PIPELINE_ID-$CI_NODE_INDEX
    paths: [shards]
    when: always
  artifacts:
    paths: [shards]
    when: always
report:
  stage: report
  when: always
  script:
    - npx jest-abort check
    - npx jest-abort report shards/* --fail --coverage coverage --junit junit.xml --html report.html --timings jest-timings.json
  artifacts:
    paths: [coverage, report.html, jest-timings.json]
    when: always
    reports:
      junit: junit.xml
      coverage_report:
        coverage_format: cobertura
        path: coverage/cobertura-coverage.xml
