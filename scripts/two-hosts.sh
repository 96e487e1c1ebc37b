#!/usr/bin/env bash
# Runs a bare `garble --listen`, and the command that it prints, in two network namespaces joined by a
# veth pair, and checks that a capture of the link shows nothing readable.
# It needs root, iproute2 and tcpdump, and exits 77 if it may not make namespaces.
set -euo pipefail
yaogc=$(command -v "${YAOGC:-yaogc}")
PATH=$(cd "$(dirname "$yaogc")" && pwd):$PATH
unset YAOGC_CODE
alice=yaogc-alice-$$ bob=yaogc-bob-$$ work=$(mktemp -d)

clean_up() {
    jobs -p | xargs -r kill 2>/dev/null || true
    ip netns delete "$alice" 2>/dev/null || true
    ip netns delete "$bob" 2>/dev/null || true
    rm -rf "$work"
}
trap clean_up EXIT
fail() { echo "two-hosts: $1" >&2; cat "$work"/*.log >&2; exit 1; }

wait_for() {
    for _ in $(seq 200); do
        grep -qs "$1" "$2" && return
        sleep 0.05
    done
    fail "never saw '$1'"
}

ip netns add "$alice" && ip netns add "$bob" && ip -n "$alice" link add wire type veth peer name wire netns "$bob" ||
    { echo "two-hosts: no right to make network namespaces" >&2; exit 77; }
ip -n "$alice" address add 10.77.0.1/24 dev wire
ip -n "$bob" address add 10.77.0.2/24 dev wire
ip -n "$alice" link set wire up
ip -n "$bob" link set wire up

# Leaves the traffic in $work/$1.pcap. Further arguments go to the listener.
run() {
    local name=$1 capture listener command
    shift
    ip netns exec "$bob" tcpdump -Z root --immediate-mode -U -i wire -w "$work/$name.pcap" tcp port 7766 2>"$work/$name-capture.log" &
    capture=$!
    wait_for 'listening on' "$work/$name-capture.log"
    echo 5000000 | ip netns exec "$alice" timeout 30 yaogc garble --listen "$@" >"$work/alice" 2>"$work/$name.log" &
    listener=$!
    wait_for 'yaogc evaluate' "$work/$name.log"
    command=$(grep 'yaogc evaluate' "$work/$name.log")
    echo 7200000 | ip netns exec "$bob" sh -c "$command" >"$work/bob"
    wait "$listener"
    sleep 0.3
    kill "$capture"
    wait "$capture" || true
    [ "$(cat "$work/alice" "$work/bob")" = $'evaluator\nevaluator' ] || fail "wrong answer when $name"
    [ "$(wc -c <"$work/$name.pcap")" -gt 8000 ] || fail "the capture is too short when $name"
}

readable='--reveal|--owners|garbler|evaluator|yaogc'
run encrypted
! grep -aEq -e "$readable" "$work/encrypted.pcap" || fail "the encrypted capture is readable"
# The same search must succeed without encryption, or it would prove nothing.
run plain --no-encryption
grep -aEq -e "$readable" "$work/plain.pcap" || fail "the plain capture is not readable"
echo "two-hosts: right answer, and nothing readable on the encrypted link"
