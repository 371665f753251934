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
    JEST_ABORT_RESULT_CACHE: .cache/results
    JEST_ABORT_RESULT_CACHE_MODE: read
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
      variables:
        JEST_ABORT_RESULT_CACHE_MODE: refresh
    - if: $CI_COMMIT_BRANCH
  script:
    - timeout 30m npx jest-abort run -- npx jest --ci --coverage --cacheDirectory="$PWD/.cache/jest" --shard=$CI_NODE_INDEX/$CI_NODE_TOTAL
  cache:
    - key: transforms-$CI_NODE_INDEX
      paths: [.cache/jest]
    - key: results
      paths: [.cache/results]
      policy: pull
      unprotect: true
    - key: jest-$CI_PIPELINE_ID-$CI_NODE_INDEX
      paths: [shards]
      when: always
  artifacts:
    paths: [shards, .cache/results]
    when: always
report:
  stage: report
  rules:
    - if: $CI_COMMIT_BRANCH
      when: always
  script:
    - npx jest-abort check
    - npx jest-abort report shards/* --fail --coverage coverage --junit junit.xml --html report.html --timings jest-timings.json --history history.jsonl
  cache:
    key: history
    paths: [history.jsonl]
    when: always
    unprotect: true
  artifacts:
    paths: [coverage, report.html, jest-timings.json, history.jsonl]
    when: always
    reports:
      junit: junit.xml
      coverage_report:
        coverage_format: cobertura
        path: coverage/cobertura-coverage.xml
share-results:
  stage: report
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
      when: always
  before_script: []
  script:
    - ls .cache/results
  cache:
    key: results
    paths: [.cache/results]
    policy: push
    unprotect: true
