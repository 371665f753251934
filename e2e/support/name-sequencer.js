// Jest's own order depends on how long files took last time, and so does its choice to run in-band.
const byName = tests => [...tests].sort((a, b) => (a.path < b.path ? -1 : 1));

module.exports = class NameSequencer {
  sort(tests) {
    return byName(tests);
  }

  shard(tests, {shardIndex, shardCount}) {
    return byName(tests).filter((_, index) => index % shardCount === shardIndex - 1);
  }

  cacheResults() {}
};
