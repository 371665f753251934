name: test
on: [push, pull_request]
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
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - uses: actions/cache/restore@v4
        with:
          path: shards
          key: jest-${{ github.run_id }}-${{ matrix.shard }}-${{ github.run_attempt }}
          restore-keys: jest-${{ github.run_id }}-${{ matrix.shard }}-
      - run: timeout 30m npx jest-abort run -- npx jest --ci --coverage --shard=${{ matrix.shard }}/2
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
      - run: npx jest-abort report shards/* --fail --coverage coverage --junit junit.xml --html report.html --timings jest-timings.json
      - if: needs.test.result != 'success'
        run: echo 'A test job did not succeed.' && exit 1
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
