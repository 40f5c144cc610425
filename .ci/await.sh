# await COMMAND... retries for a minute.
await() {
  for _ in {1..300}; do
    "$@" && return
    sleep 0.2
  done
  echo "timed out: $*"
  return 1
}
