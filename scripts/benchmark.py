#!/usr/bin/env python3
"""Measures yaogc end to end, as docs/performance.md reports it. All traffic stays on loopback.

CIRCUITS is a folder with the Bristol Fashion files aes_128.txt, sha256.txt and adder64.txt.
A peer to compare with is a program that takes `garble|evaluate PORT CIRCUIT RUNS`, listens on
127.0.0.1 when it garbles, gives each run its own inputs and reveals its outputs to both.
"""

import argparse
import asyncio
import json
import os
import socket
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

ROUND_TRIP = 0.040
LINK_BYTES_PER_SECOND = 100e6 / 8
CODE = ["--code", "benchmark"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def time_pair(first, second):
    """Seconds from starting both processes until both have ended."""
    started = time.perf_counter()
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) for command in (first, second)]
    errors = [process.communicate()[1] for process in processes]
    elapsed = time.perf_counter() - started
    if any(process.returncode for process in processes):
        raise SystemExit(b"".join(errors).decode())
    return elapsed


def yaogc_commands(binary, circuit, runs, options, listen_port, connect_port, roles=("garble", "evaluate")):
    shared = ["-q", "-c", str(circuit), "--repeat", str(runs), *options]
    return (
        [binary, roles[0], "--listen", f"127.0.0.1:{listen_port}", "-i", "5", *shared],
        [binary, roles[1], "--connect", f"127.0.0.1:{connect_port}", "-i", "7", *shared],
    )


def write_chain(sha256, links, path):
    """One flat circuit that compresses the same block `links` times, each on the last one's state."""
    rows = [line.split() for line in sha256.read_text().splitlines() if line.strip()]
    gates, wires = map(int, rows[0])
    inner = wires - 768
    with path.open("w") as out:
        out.write(f"{links * gates} {768 + links * inner}\n2 512 256\n1 256\n\n")
        for link in range(links):
            # Inner wires move up a link's worth, which puts the state input on the last link's output.
            name = [str(wire if wire < 512 else wire + link * inner) for wire in range(wires)]
            out.writelines(f"{row[0]} 1 {' '.join(name[int(wire)] for wire in row[2:-1])} {row[-1]}\n" for row in rows[3:])


def end_to_end(args, scratch):
    aes, sha256, adder = (args.circuits / name for name in ("aes_128.txt", "sha256.txt", "adder64.txt"))
    chain = scratch / "chain.txt"
    write_chain(sha256, 50, chain)
    work = [
        ("10,000 AES-128", aes, 10_000, []),
        ("2,000 SHA-256", sha256, 2_000, []),
        ("10,000 AES-128, with a code", aes, 10_000, CODE),
        ("2,000 SHA-256, with a code", sha256, 2_000, CODE),
        ("10,000 AES-128, three halves", aes, 10_000, ["--scheme", "three-halves"]),
        ("50 chained SHA-256 in one file", chain, 1, []),
        ("100,000 64-bit additions", adder, 100_000, []),
        ("One 64-bit addition", adder, 1, []),
        ("One AES-128", aes, 1, []),
    ]
    print("| Work | Seconds | M AND/s | Peer, seconds | Ratio |\n|---|--:|--:|--:|--:|")
    ratios = []
    for name, circuit, runs, options in work:
        ours, theirs = [], []
        for _ in range(args.rounds):
            port = free_port()
            ours.append(time_pair(*yaogc_commands(args.yaogc, circuit, runs, options, port, port)))
            if args.peer:
                port = str(free_port())
                theirs.append(time_pair(*([args.peer, role, port, str(circuit), str(runs)] for role in ("garble", "evaluate"))))
        ands = json.loads(subprocess.check_output([args.yaogc, "inspect", "-c", circuit, "--format", "json"]))["and_gates"]
        seconds, peer = statistics.median(ours), " | "
        if theirs:
            ratios.append((name, statistics.median(theirs) / seconds))
            peer = f"{statistics.median(theirs):.3f} | {ratios[-1][1]:.1f}x"
        print(f"| {name} | {seconds:.3f} | {ands * runs / seconds / 1e6:.1f} | {peer} |", flush=True)
    if args.chart and ratios:
        args.chart.write_text(chart(ratios))


def chart(ratios):
    scale = 400 / max(ratio for _, ratio in ratios)
    height = 26 * len(ratios) + 60
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{height}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="250" y="20" font-weight="bold">Speed end to end, as a multiple of the peer\'s</text>',
    ]
    for row, (name, ratio) in enumerate(ratios):
        y = 32 + 26 * row
        parts.append(f'<text x="242" y="{y + 14}" text-anchor="end">{name}</text>')
        parts.append(f'<rect x="250" y="{y}" width="{ratio * scale:.0f}" height="19" fill="#5b9bd5"/>')
        parts.append(f'<text x="{256 + ratio * scale:.0f}" y="{y + 14}">{ratio:.1f}x</text>')
    parts.append(f'<path d="M{250 + scale:.0f} 28V{height - 24}" stroke="black" stroke-dasharray="3"/>')
    parts.append(f'<text x="{250 + scale:.0f}" y="{height - 9}" text-anchor="middle">the peer</text>')
    return "\n".join(parts) + "\n</svg>\n"


async def through_slow_link(commands, relay_port, listen_port):
    """Runs two commands through the relay. Gives the seconds from the connection until its last byte
    arrived, the bytes in the busier direction, and the longest chain of flights that waited for each other."""
    clock, done = asyncio.get_running_loop().time, asyncio.Future()
    totals, flights_heard, last_arrival = [0, 0], [0, 0], [0.0]

    async def carry(side, reader, writer):
        in_flight = asyncio.Queue()

        async def arrive():
            while item := await in_flight.get():
                due, flight, data = item
                await asyncio.sleep(due - clock())
                flights_heard[1 - side], last_arrival[0] = max(flights_heard[1 - side], flight), clock()
                writer.write(data)
                await writer.drain()

        arriving, link_free = asyncio.create_task(arrive()), 0.0
        while data := await reader.read(1 << 16):
            totals[side] += len(data)
            link_free = max(link_free, clock()) + len(data) / LINK_BYTES_PER_SECOND
            in_flight.put_nowait((link_free + ROUND_TRIP / 2, flights_heard[side] + 1, data))
            await asyncio.sleep(link_free - clock() - 0.01)
        in_flight.put_nowait(None)
        await arriving

    async def relay(reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", listen_port)
        started = clock()
        await asyncio.gather(carry(0, reader, far_writer), carry(1, far_reader, writer))
        done.set_result(last_arrival[0] - started)

    async with await asyncio.start_server(relay, "127.0.0.1", relay_port):
        listener = await asyncio.create_subprocess_exec(*commands[0], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        await listener.stderr.readline()
        connector = await asyncio.create_subprocess_exec(*commands[1], stdout=subprocess.DEVNULL)
        if await connector.wait() or await listener.wait():
            raise SystemExit("a run through the relay failed")
        return await done, max(totals), max(flights_heard)


def slow_link(args, _):
    def run(circuit, runs, options, roles=("garble", "evaluate")):
        ports = free_port(), free_port()
        commands = yaogc_commands(args.yaogc, args.circuits / circuit, runs, options, ports[1], ports[0], roles)
        return asyncio.run(through_slow_link(commands, *ports))

    print("| One 64-bit addition | Round trips | Seconds |\n|---|--:|--:|")
    for roles in ("garble", "evaluate"), ("evaluate", "garble"):
        for options in [], CODE:
            seconds, _, flights = run("adder64.txt", 1, options, roles)
            print(f"| `{roles[0]} --listen`{', with a code' if options else ''} | {flights / 2} | {seconds:.3f} |", flush=True)
    print("\n| Batch | Seconds | Link filled |\n|---|--:|--:|")
    batches = [
        ("500 AES-128", "aes_128.txt", 500, []),
        ("500 AES-128, three halves", "aes_128.txt", 500, ["--scheme", "three-halves"]),
        ("50,000 64-bit additions, with a code", "adder64.txt", 50_000, CODE),
    ]
    for name, *batch in batches:
        seconds, busier, _ = run(*batch)
        print(f"| {name} | {seconds:.2f} | {busier / seconds / LINK_BYTES_PER_SECOND:.0%} |", flush=True)


def raw_loopback(args, _):
    def once(total=1 << 31, buffer=bytearray(1 << 18)):
        with socket.create_server(("127.0.0.1", 0)) as server:
            started = time.perf_counter()
            if (child := os.fork()) == 0:
                with socket.create_connection(server.getsockname()) as sender:
                    for _ in range(total // len(buffer)):
                        sender.sendall(buffer)
                os._exit(0)
            with server.accept()[0] as receiver:
                while receiver.recv_into(buffer):
                    pass
            os.waitpid(child, 0)
            return total / (time.perf_counter() - started)

    rate = statistics.median(once() for _ in range(args.rounds))
    print(f"Loopback carries {rate / 1e9:.2f} GB/s, which is {rate / 32e6:.0f} M AND/s of half gates.")


def main():
    parts = {"end-to-end": end_to_end, "slow-link": slow_link, "loopback": raw_loopback}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("circuits", metavar="CIRCUITS", type=Path)
    parser.add_argument("--yaogc", default="target/release/yaogc", help="the binary to measure")
    parser.add_argument("--peer", help="a peer's binary, run in turn with yaogc")
    parser.add_argument("--chart", type=Path, help="where to write the ratios to the peer, as SVG")
    parser.add_argument("--rounds", type=int, default=5, help="how many runs each median is of")
    parser.add_argument("--only", choices=parts, help="measure one part")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name, part in parts.items():
            if args.only in (None, name):
                part(args, Path(scratch))
                print()


if __name__ == "__main__":
    main()
