#!/bin/sh
# Runs this project's tests in shards on SSH hosts, and merges one report.
set -eu

case ${2-} in
'' | 0* | *[!0-9]*)
  echo "usage: $0 HOST[,HOST...] NUMBER_OF_SHARDS [JEST_ARGUMENT...]" >&2
  exit 2
  ;;
esac
hosts=$1 count=$2
shift 2

out=shard-results
rm -rf "$out"
# A new name each time, so that nothing an interrupted run left on a host is copied back.
run=$out/$(date +%Y%m%d-%H%M%S)-$$-shard

# Each shard gets its own copy of the project. Its run folder comes back however Jest ended.
status=0
seq "$count" | parallel --sshlogin "$hosts" --jobs 1 --tagstring 'shard {}' --line-buffer \
  --rsync-opts "-rlptzR --delete --exclude=.git --exclude=node_modules/.cache --exclude=/$out" \
  --workdir ... --transferfile . --return "$run-{}" --cleanup --quote \
  env JEST_ABORT_DIR="$run-{}" JEST_ABORT_TIMINGS=jest-timings.json \
  node_modules/.bin/jest "$@" --ci --shard="{}/$count" --testSequencer=jest-abort/sequencer || status=1

set -- "$run"-*
if [ ! -d "$1" ]; then
  echo "$0: no shard sent back a run folder." >&2
  exit 1
fi
node_modules/.bin/jest-abort report "$@" --timings jest-timings.json \
  --json "$out/report.json" --junit "$out/junit.xml" --html "$out/report.html"

# Jest's exit status misses a folder that never came back, and the report a failure of ssh itself.
node -e "process.exitCode = require('./$out/report.json').success ? $status : 1"
