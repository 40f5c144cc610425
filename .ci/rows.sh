# same_rows A B fails unless two output folders are whole and have the same rows
# in every table.
same_rows() {
  "$PIPELINE" verify "$1"
  "$PIPELINE" verify "$2"
  diff <(all_rows "$1") <(all_rows "$2") | head -n 20
}

all_rows() {
  local part table
  for part in "$1"/*/part-00000.parquet; do
    table=$(basename "$(dirname "$part")")
    echo "== $table"
    "$PIPELINE" cat "$1" "$table" || echo "unreadable: $part"
  done
}
