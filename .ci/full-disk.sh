#!/usr/bin/env bash
# Fills a real file system during a run, frees it, and runs again.
# Wants a mount namespace of its own, $PIPELINE, and a scratch folder as $1.
set -euo pipefail
source "$(dirname "$0")/rows.sh"
cd "$1"
study=(run --quiet --set synthetic.ases=1000 --only bgp,dtia,stamp)

"$PIPELINE" "${study[@]}" -o roomy >/dev/null
mkdir disk
mount -t tmpfs -o size=16m tmpfs disk

# The disk fills up during the tables, and then during the figures.
for free in 60 600; do
  rm -rf disk/out
  head -c $((16 * 1024 - free))K /dev/zero >disk/filler
  status=0
  "$PIPELINE" "${study[@]}" -o disk/out 2>error.txt || status=$?
  cat error.txt
  [[ $status == 1 ]]
  grep -q 'writing disk/out/.*no space left on device' error.txt
  if "$PIPELINE" verify disk/out 2>/dev/null; then exit 1; fi

  rm disk/filler
  "$PIPELINE" "${study[@]}" -o disk/out >/dev/null
  same_rows roomy disk/out
done
