name: test
on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2]
    env:
      JEST_ABORT_DIR: shards/${{ matrix.shard }}
      JEST_ABORT_CONTINUE_FROM: shards/${{ matrix.shard }}
      JEST_ABORT_RESULT_CACHE: .cache/results
      JEST_ABORT_RESULT_CACHE_MODE: ${{ github.event_name == 'pull_request' && 'read' || 'refresh' }}
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - uses: actions/cache@v4
        with:
          path: .cache/jest
          key: transforms-${{ matrix.shard }}-${{ hashFiles('package-lock.json') }}
      - uses: actions/cache/restore@v4
        with:
          path: .cache/results
          key: results-${{ github.run_id }}
          restore-keys: results-
      - uses: actions/cache/restore@v4
        with:
          path: shards
          key: jest-${{ github.run_id }}-${{ matrix.shard }}-${{ github.run_attempt }}
          restore-keys: jest-${{ github.run_id }}-${{ matrix.shard }}-
      - run: timeout 30m npx jest-abort run -- npx jest --ci --coverage --cacheDirectory="$PWD/.cache/jest" --shard=${{ matrix.shard }}/2
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: shards
          key: jest-${{ github.run_id }}-${{ matrix.shard }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: shards
          overwrite: true
      - if: always() && github.event_name == 'push'
        uses: actions/upload-artifact@v4
        with:
          name: results-${{ matrix.shard }}
          path: .cache/results
          include-hidden-files: true
          overwrite: true
          retention-days: 1
  report:
    needs: test
    if: always()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - run: npx jest-abort check
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
          merge-multiple: true
      - uses: actions/cache/restore@v4
        with:
          path: history.jsonl
          key: history-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: history-
      - run: npx jest-abort report shards/* --fail --coverage coverage --junit junit.xml --html report.html --timings jest-timings.json --history history.jsonl
      - if: needs.test.result != 'success'
        run: echo 'A test job did not succeed.' && exit 1
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: history.jsonl
          key: history-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: report
          overwrite: true
          path: |
            coverage
            junit.xml
            report.html
            jest-timings.json
            history.jsonl
  share-results:
    needs: test
    if: always() && github.event_name == 'push'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: results-*
          path: .cache/results
          merge-multiple: true
      - uses: actions/cache/save@v4
        with:
          path: .cache/results
          key: results-${{ github.run_id }}-${{ github.run_attempt }}
