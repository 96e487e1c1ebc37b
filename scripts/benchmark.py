#!/usr/bin/env python3
"""Measures yaogc end to end, as docs/performance.md reports it. All traffic stays on loopback.

CIRCUITS is a folder with the Bristol Fashion files aes_128.txt, sha256.txt and adder64.txt.
A peer to compare with is a program that takes `garble|evaluate PORT CIRCUIT RUNS`, listens on
127.0.0.1 when it garbles, gives each run its own inputs and reveals its outputs to both. In place
of CIRCUIT and RUNS, a peer for programs is given `sort 1` or `surplus 1`, as in benches/programs,
and one for sums of products `inner LENGTH`.
"""

import argparse
import asyncio
import os
import random
import socket
import statistics
import tempfile
import time
from pathlib import Path

from benchmarking.charts import Panel, ratio_bars, time_against_speed
from benchmarking.jobs import (
    GARBLED_RAM,
    Job,
    Work,
    in_turn,
    peak_megabytes,
    prepare,
    read_traffic,
    seconds_to_first_byte,
    time_job,
    time_pair,
    traffic,
)
from benchmarking.link import USUAL_MEGABITS, through_slow_link

CODE = ("--code", "benchmark")
MALICIOUS = ("--adversary", "malicious")
GMW = ("--protocol", "gmw")
MIXED = ("--protocol", "mixed")
THREE_HALVES = ("--scheme", "three-halves")
PROGRAMS = Path(__file__).resolve().parent.parent / "benches" / "programs"


def write_chain(sha256: Path, links: int, path: Path) -> None:
    """One flat circuit that compresses the same block `links` times, each on the last one's state."""
    rows = [line.split() for line in sha256.read_text().splitlines() if line.strip()]
    gates, wires = map(int, rows[0])
    inner = wires - 768
    with path.open("w") as out:
        out.write(f"{links * gates} {768 + links * inner}\n2 512 256\n1 256\n\n")
        for link in range(links):
            # Inner wires move up a link's worth, which puts the state input on the last link's output.
            name = [str(wire if wire < 512 else wire + link * inner) for wire in range(wires)]
            for inputs, _, *ends, gate in rows[3:]:
                out.write(f"{inputs} 1 {' '.join(name[int(wire)] for wire in ends)} {gate}\n")


def beside(seconds: float, peers: dict[str, float]) -> str:
    """Two cells: the ratio to the fastest peer, and each one's seconds."""
    ratio = f"{min(peers.values()) / seconds:.1f}x" if peers else ""
    return f"{ratio} | {', '.join(f'{name} {time:.3f}' for name, time in peers.items())}"


def beside_the_peer(args: argparse.Namespace, scratch: Path) -> None:
    aes = args.circuits / "aes_128.txt"
    sha256 = args.circuits / "sha256.txt"
    chain = scratch / "chain.txt"
    write_chain(sha256, 50, chain)
    rows = [
        Work("2,048 AES-128", aes, 2_048),
        Work("512 SHA-256", sha256, 512),
        Work("25,600 64-bit additions", args.circuits / "adder64.txt", 25_600),
        Work("50 chained SHA-256 in one file", chain, 1),
        Work("One AES-128", aes, 1),
    ]
    print("| Work | Seconds | M AND/s | Ratio | Peers |\n|---|--:|--:|--:|---|")
    ratios = {}
    for work in rows:
        job = prepare(args.yaogc, work, scratch)
        seconds, peers = in_turn(job, work, args.peer, args.rounds)
        if peers:
            ratios[work.name] = min(peers.values()) / seconds
        print(f"| {work.name} | {seconds:.3f} | {job.and_gates / seconds / 1e6:.1f} | {beside(seconds, peers)} |", flush=True)
    if args.chart and ratios:
        args.chart.write_text(ratio_bars(ratios))


def end_to_end(args: argparse.Namespace, scratch: Path) -> None:
    aes = args.circuits / "aes_128.txt"
    rows = [
        Work("10,000 AES-128", aes, 10_000),
        Work("10,000 AES-128, with a code", aes, 10_000, CODE),
        Work("10,000 AES-128, three halves", aes, 10_000, THREE_HALVES),
        Work("One 64-bit addition", args.circuits / "adder64.txt", 1),
    ]
    print("| Work | Seconds | M AND/s |\n|---|--:|--:|")
    for work in rows:
        job = prepare(args.yaogc, work, scratch)
        seconds = statistics.median(time_job(job) for _ in range(args.rounds))
        print(f"| {work.name} | {seconds:.3f} | {job.and_gates / seconds / 1e6:.1f} |", flush=True)


def programs(args: argparse.Namespace, scratch: Path) -> None:
    rows = [
        Work("4,096 AES-128", args.circuits / "aes_128.txt", 4_096),
        Work("Sorting 8,192 numbers", PROGRAMS / "sort.rs", 1),
        Work("A conditional sum over 200,000 pairs", PROGRAMS / "surplus.rs", 1),
        Work("All pairs of 1,000 x 1,000, compared and counted", PROGRAMS / "all_pairs.rs", 1),
        Work("Edit distance of 500 x 500 bytes", PROGRAMS / "edit_distance.rs", 1),
        Work("A billion gates of additions, rotations and XORs", PROGRAMS / "billion.rs", 1),
        *(Work(path.name, path, 1) for path in args.program),
    ]
    jobs = [prepare(args.yaogc, work, Path(tempfile.mkdtemp(dir=scratch))) for work in rows]
    # In turn, so that a slow minute falls on all alike.
    rounds = [[time_job(job) for job in jobs] for _ in range(args.rounds)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    batch_rate = jobs[0].and_gates / medians[0]
    print("| Work | M ANDs | Seconds | M AND/s | Of the batch's | MB | To the first byte |\n|---|" + "--:|" * 6)
    for work, job, seconds in zip(rows, jobs, medians, strict=True):
        rate = job.and_gates / seconds
        first_byte = statistics.median(seconds_to_first_byte(job) for _ in range(args.rounds))
        speed = f"{job.and_gates / 1e6:.0f} | {seconds:.2f} | {rate / 1e6:.0f} | {rate / batch_rate:.0%}"
        print(f"| {work.name} | {speed} | {peak_megabytes(job)} | {first_byte:.2f} |", flush=True)


def other_peers(args: argparse.Namespace, scratch: Path) -> None:
    aes = args.circuits / "aes_128.txt"
    rows = [
        (Work("Sorting 8,192 numbers", PROGRAMS / "sort.rs", 1, for_peer=("sort", 1)), args.program_peer),
        (Work("A conditional sum", PROGRAMS / "surplus.rs", 1, for_peer=("surplus", 1)), args.program_peer),
        (Work("Malicious, one AES-128", aes, 1, MALICIOUS), args.malicious_peer),
        (Work("Malicious, 1,000 AES-128", aes, 1_000, MALICIOUS), args.malicious_peer),
        (Work("GMW, one AES-128", aes, 1, GMW), args.gmw_peer),
        (Work("GMW, 1,000 AES-128", aes, 1_000, GMW), args.gmw_peer),
        (Work("Inner product", PROGRAMS / "inner_product.rs", 1, MIXED, ("inner", 100_000)), args.mixed_peer),
    ]
    print("| Work | Seconds | Ratio | Peers |\n|---|--:|--:|---|")
    for work, peers in rows:
        if peers:
            seconds, theirs = in_turn(prepare(args.yaogc, work, scratch), work, peers, args.rounds)
            print(f"| {work.name} | {seconds:.3f} | {beside(seconds, theirs)} |", flush=True)


def malicious(args: argparse.Namespace, scratch: Path) -> None:
    aes = args.circuits / "aes_128.txt"
    print("| Work | Seconds | M AND/s | Bytes an AND | Round trips | MB |\n|---|" + "--:|" * 5)
    for work in Work("One AES-128", aes, 1, MALICIOUS), Work("1,000 AES-128", aes, 1_000, MALICIOUS):
        job = prepare(args.yaogc, work, scratch)
        seconds = statistics.median(time_job(job) for _ in range(args.rounds))
        total_bytes, round_trips = traffic(job, scratch)
        speed = f"{seconds:.3f} | {job.and_gates / seconds / 1e6:.1f}"
        cost = f"{total_bytes / job.and_gates:.0f} | {round_trips} | {peak_megabytes(job)}"
        print(f"| {work.name} | {speed} | {cost} |", flush=True)


def link_speeds(args: argparse.Namespace, scratch: Path) -> None:
    products = scratch / "products.rs"
    products.write_text((PROGRAMS / "inner_product.rs").read_text().replace("100_000", "500"))
    panels: dict[str, Panel] = {}
    speeds = 10, 30, 100, 300, 1000
    print(f"| Work | Protocol | {' | '.join(f'{speed} Mbit/s' for speed in speeds)} |\n|---|---|" + "--:|" * len(speeds))
    for name, circuit, runs in ("100 AES-128", args.circuits / "aes_128.txt", 100), ("A sum of 500 products", products, 1):
        for options in (), THREE_HALVES, MALICIOUS, GMW, MIXED:
            job = prepare(args.yaogc, Work(name, circuit, runs, options), scratch)
            times = {speed: asyncio.run(through_slow_link(job, megabits=speed)).seconds for speed in speeds}
            protocol = " ".join(options) or "the default"
            panels.setdefault(name, {})[protocol] = times
            print(f"| {name} | {protocol} | {' | '.join(f'{time:.2f}' for time in times.values())} |", flush=True)
    if args.link_chart:
        args.link_chart.write_text(time_against_speed(panels))


def slow_link(args: argparse.Namespace, scratch: Path) -> None:
    aes = args.circuits / "aes_128.txt"
    adder = args.circuits / "adder64.txt"
    print("| One 64-bit addition | Round trips | Seconds |\n|---|--:|--:|")
    for verb in "garble", "evaluate":
        name = f"`{verb} --listen`"
        for work in Work(name, adder, 1), Work(f"{name}, with a code", adder, 1, CODE):
            run = asyncio.run(through_slow_link(prepare(args.yaogc, work, scratch), verb == "garble"))
            print(f"| {work.name} | {run.round_trips} | {run.seconds:.3f} |", flush=True)
    print("\n| Batch | Seconds | Link filled |\n|---|--:|--:|")
    batches = [
        Work("500 AES-128", aes, 500),
        Work("500 AES-128, three halves", aes, 500, THREE_HALVES),
        Work("50,000 64-bit additions, with a code", adder, 50_000, CODE),
    ]
    for work in batches:
        run = asyncio.run(through_slow_link(prepare(args.yaogc, work, scratch)))
        filled = 8 * run.busier_direction_bytes / run.seconds / (USUAL_MEGABITS * 1e6)
        print(f"| {work.name} | {run.seconds:.2f} | {filled:.0%} |", flush=True)


def gmw(args: argparse.Namespace, scratch: Path) -> None:
    aes = args.circuits / "aes_128.txt"
    rows = [
        Work("10,000 AES-128", aes, 10_000, GMW),
        Work("The same under half gates", aes, 10_000),
        Work("All pairs of 1,000 x 1,000, compared and counted", PROGRAMS / "all_pairs.rs", 1, GMW),
        Work("One AES-128", aes, 1, GMW),
    ]
    print("| Work | Seconds | M AND/s | Bytes an AND | Round trips | MB | Seconds on the slow link |\n|---|" + "--:|" * 6)
    for work in rows:
        job = prepare(args.yaogc, work, scratch)
        seconds = statistics.median(time_job(job) for _ in range(args.rounds))
        total_bytes, round_trips = traffic(job, scratch)
        speed = f"{seconds:.2f} | {job.and_gates / seconds / 1e6:.1f}"
        cost = f"{total_bytes / job.and_gates:.2f} | {round_trips} | {peak_megabytes(job)}"
        slow = asyncio.run(through_slow_link(job)).seconds
        print(f"| {work.name} | {speed} | {cost} | {slow:.1f} |", flush=True)


def mixed(args: argparse.Namespace, scratch: Path) -> None:
    names = {
        "inner_product.rs": "Inner product of 100,000 `u32`",
        "digits.rs": "A 784-128-10 network of `i32` with ReLU",
        "nearest.rs": "The nearest of 400 points in 64 dimensions, `i64`",
    }
    print("| Work | Protocol | Seconds | MB sent | Round trips | MB |\n|---|---|" + "--:|" * 4)
    for file, name in names.items():
        for protocol, options in ("mixed", MIXED), ("yao", ()):
            job = prepare(args.yaogc, Work(name, PROGRAMS / file, 1, options), scratch)
            seconds = statistics.median(time_job(job) for _ in range(args.rounds))
            total_bytes, round_trips = traffic(job, scratch)
            cost = f"{total_bytes / 1e6:,.1f} | {round_trips} | {peak_megabytes(job)}"
            print(f"| {name if options else ''} | `{protocol}` | {seconds:.2f} | {cost} |", flush=True)


def secret_indexes(args: argparse.Namespace, scratch: Path) -> None:
    updates = PROGRAMS / "updates.rs"
    larger = scratch / "larger.rs"
    larger.write_text(updates.read_text().replace("4096", "65_536").replace("1000", "10_000"))
    rows = [
        Work("1,000 lookups in the garbler's 65,536 words", PROGRAMS / "lookups.rs", 1),
        Work("1,000 binary searches there", PROGRAMS / "searches.rs", 1),
        Work("1,000 updates of 4,096 secret words", updates, 1, GARBLED_RAM),
        Work("10,000 updates of 65,536 secret words", larger, 1, GARBLED_RAM),
    ]
    print("| Work | Seconds | GB sent | MB |\n|---|" + "--:|" * 3)
    for work in rows:
        job = prepare(args.yaogc, work, scratch)
        # They are slow, so one run gives all the figures.
        stats = scratch / "stats.json"
        started = time.perf_counter()
        peak = peak_megabytes(Job(job.and_gates, [*job.garbler, "--stats", str(stats)], job.evaluator))
        seconds = time.perf_counter() - started
        total_bytes, _ = read_traffic(stats)
        print(f"| {work.name} | {seconds:.1f} | {total_bytes / 1e9:.2f} | {peak:,} |", flush=True)


def joins(args: argparse.Namespace, scratch: Path) -> None:
    print("| Rows a side | Seconds | MB sent | Round trips | MB | Peer, seconds |\n|---|" + "--:|" * 5)
    for rows in 100_000, 1_000_000:
        tables = [scratch / "sales.csv", scratch / "readers.csv"]
        for table in tables:
            with table.open("w") as out:
                print("email,amount", file=out)
                for customer in random.sample(range(2 * rows), rows):
                    print(f"customer{customer}@example.org,{random.randrange(100_000) / 100:.2f}", file=out)
        garbler, evaluator = (
            [args.yaogc, "join", "-q", "--table", str(table), "--key", "email", option, "amount"]
            for table, option in zip(tables, ("--sum", "--peer-sum"), strict=True)
        )
        job = Job(0, garbler, evaluator)
        seconds = statistics.median(time_job(job) for _ in range(args.rounds))
        total_bytes, round_trips = traffic(job, scratch)
        cost = f"{total_bytes / 1e6:.1f} | {round_trips} | {peak_megabytes(job)}"
        has_peer = args.join_peer and rows == 100_000
        peer = f"{time_pair([[args.join_peer, *map(str, tables)]]):.1f}" if has_peer else ""
        print(f"| {rows:,} | {seconds:.2f} | {cost} | {peer} |", flush=True)


def loopback_bytes_per_second() -> float:
    total = 1 << 31
    buffer = bytearray(1 << 18)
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


def raw_loopback(args: argparse.Namespace, _: Path) -> None:
    rate = statistics.median(loopback_bytes_per_second() for _ in range(args.rounds))
    print(f"Loopback carries {rate / 1e9:.2f} GB/s, which is {rate / 32e6:.0f} M AND/s of half gates.")


def main() -> None:
    parts = {
        "peer": beside_the_peer,
        "other-peers": other_peers,
        "end-to-end": end_to_end,
        "programs": programs,
        "malicious": malicious,
        "slow-link": slow_link,
        "link-speeds": link_speeds,
        "gmw": gmw,
        "mixed": mixed,
        "secret-indexes": secret_indexes,
        "joins": joins,
        "loopback": raw_loopback,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("circuits", metavar="CIRCUITS", type=Path)
    parser.add_argument("--yaogc", default="target/release/yaogc", help="the binary to measure")
    for option, meaning in {
        "--peer": "a peer's binary, run in turn with yaogc; repeat it for several",
        "--program-peer": "the same, for programs",
        "--malicious-peer": "the same, for one that withstands a cheater",
        "--gmw-peer": "the same, for GMW",
        "--mixed-peer": "the same, for sums of products",
    }.items():
        parser.add_argument(option, metavar="PEER", action="append", default=[], help=meaning)
    parser.add_argument("--join-peer", help="a program that privately counts the shared first cells of two CSV files")
    parser.add_argument("--chart", type=Path, help="where to write the ratios to the peer, as SVG")
    parser.add_argument("--link-chart", type=Path, help="where to write time against link speed, as SVG")
    parser.add_argument("--program", type=Path, action="append", default=[], help="one more, on arrays of integers")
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
