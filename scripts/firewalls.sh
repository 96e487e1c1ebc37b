#!/usr/bin/env bash
# Two parties in network namespaces that cannot reach each other, and a third host that both can
# reach. They compute through a Magic Wormhole transit relay there, and through its sshd.
# It needs root, iproute2, OpenSSH, and the relay's `twistd`, which TWISTD may name.
# It exits 77 if it may not make namespaces.
set -euo pipefail
yaogc=$(command -v "${YAOGC:-yaogc}")
twistd=$(realpath -s "$(command -v "${TWISTD:-twistd}")")
PATH=$(cd "$(dirname "$yaogc")" && pwd):$PATH
unset YAOGC_CODE
alice=yaogc-alice-$$ bob=yaogc-bob-$$ hub=yaogc-hub-$$ work=$(mktemp -d)

clean_up() {
    jobs -p | xargs -r kill 2>/dev/null || true
    for host in "$alice" "$bob" "$hub"; do ip netns delete "$host" 2>/dev/null || true; done
    rm -rf "$work"
}
trap clean_up EXIT
fail() { echo "firewalls: $1" >&2; tail -n 20 "$work"/*.log >&2; exit 1; }

wait_for() {
    for _ in $(seq 400); do
        grep -qs "$1" "$2" && return
        sleep 0.05
    done
    fail "never saw '$1'"
}

ip netns add "$hub" || { echo "firewalls: no right to make network namespaces" >&2; exit 77; }
ip -n "$hub" link set lo up
ip -n "$hub" address add 10.77.0.1/32 dev lo
ip netns exec "$hub" sh -c 'echo 0 > /proc/sys/net/ipv4/ip_forward' 2>/dev/null || true
subnet=0
for host in "$alice" "$bob"; do
    subnet=$((subnet + 1))
    ip netns add "$host"
    ip -n "$host" link add wire type veth peer name "wire$subnet" netns "$hub"
    ip -n "$host" address add "10.77.$subnet.2/24" dev wire
    ip -n "$hub" address add "10.77.$subnet.1/24" dev "wire$subnet"
    ip -n "$host" link set wire up
    ip -n "$hub" link set "wire$subnet" up
    ip -n "$host" route add 10.77.0.1 via "10.77.$subnet.1"
done

# Starts Alice's listener with these arguments, and leaves the command that it prints in $command.
listen() {
    rm -f "$work/alice.log"
    ip netns exec "$alice" timeout 60 yaogc garble -i 5000000 --listen "$@" >"$work/alice" 2>"$work/alice.log" &
    listener=$!
    wait_for 'yaogc evaluate' "$work/alice.log"
    command=$(grep 'yaogc evaluate' "$work/alice.log")
}

# Runs that command as Bob, with these further arguments.
connect() {
    echo 7200000 | ip netns exec "$bob" timeout 60 sh -c "$command \"\$@\"" sh "$@" >"$work/bob" 2>"$work/bob.log"
}

check() {
    wait "$listener" || fail "the listener failed $1"
    [ "$(cat "$work/alice" "$work/bob")" = $'evaluator\nevaluator' ] || fail "wrong answer $1"
}

ip netns exec "$hub" "$twistd" -n --pidfile= transitrelay --port=tcp:4001:interface=10.77.0.1 >"$work/relay.log" 2>&1 &
listen --relay 10.77.0.1:4001
if echo 1 | ip netns exec "$bob" sh -c "${command/--code /--code wrong}" 2>"$work/stranger.log"; then
    fail "a wrong code got through the relay"
fi
wait_for 'wrong code' "$work/alice.log"
connect || fail "no connection through the relay"
check "through the relay"

for key in host user; do ssh-keygen -q -t ed25519 -N '' -f "$work/$key"; done
echo "10.77.0.1 $(cat "$work/host.pub")" >"$work/known"
mkdir -p /run/sshd
ip netns exec "$hub" "$(PATH=$PATH:/usr/sbin command -v sshd)" -D -e -f /dev/null -h "$work/host" -o ListenAddress=10.77.0.1 \
    -o "AuthorizedKeysFile=$work/user.pub" -o StrictModes=no -o PidFile=none -o UsePAM=yes 2>"$work/sshd.log" &
wait_for 'Server listening' "$work/sshd.log"
ssh="ssh -F /dev/null -i $work/user -o UserKnownHostsFile=$work/known -o BatchMode=yes -W %h:%p 10.77.0.1"

listen
wait_for 'only private addresses' "$work/alice.log"
if connect --wait 0; then fail "the parties can reach each other"; fi
connect --proxy-command "$ssh" || fail "no connection through sshd"
check "through sshd"

listen --relay 10.77.0.1:4001 --proxy-command "$ssh"
connect --proxy-command "$ssh" || fail "no connection through both"
check "through both"
[ -z "$(ip netns pids "$alice")$(ip netns pids "$bob")" ] || fail "a proxy command is still running"
echo "firewalls: right answers through a relay, through sshd, and through both"
