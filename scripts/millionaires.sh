#!/usr/bin/env bash
# Scripts a private comparison. Usage: millionaires.sh ALICES_WEALTH BOBS_WEALTH
# Both sides run here. On two machines, each half is a script of its own, and they share a code.
set -euo pipefail
yaogc=${YAOGC:-yaogc}
[ $# -eq 2 ] || { echo "usage: $0 ALICES_WEALTH BOBS_WEALTH" >&2; exit 2; }

# A value on stdin and a code in the environment are hidden from `ps`, unlike -i and --code.
YAOGC_CODE=$(od -An -N12 -tx1 /dev/urandom | tr -d ' ')
export YAOGC_CODE
log=$(mktemp)
trap 'rm -f "$log"; kill "${alice:-}" 2>/dev/null || true' EXIT

# Alice. Port 0 picks a free port, which stderr names.
"$yaogc" garble --listen 127.0.0.1:0 --wait 30 -c gt >/dev/null 2>"$log" < <(printf '%s\n' "$1") &
alice=$!
until address=$(sed -n 's/^listening on //p' "$log") && [ -n "$address" ]; do
    kill -0 "$alice" 2>/dev/null || { cat "$log" >&2; exit 2; }
    sleep 0.02
done

# Bob. With --test, exit code 1 means false and nothing else, so a failure is never taken for an answer.
status=0
printf '%s\n' "$2" | "$yaogc" evaluate --connect "$address" -c gt --test >/dev/null || status=$?
case $status in
    0) echo "Alice is richer" ;;
    1) echo "Alice is not richer" ;;
    *) exit "$status" ;;
esac
wait "$alice" || [ $? -eq 1 ]
alice=
