"""Gives work its inputs, runs both parties, and measures them."""

import json
import random
import re
import socket
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

GARBLED_RAM = ("--garbled-ram",)


@dataclass
class Work:
    name: str
    circuit: Path
    runs: int
    options: tuple[str, ...] = ()
    # A peer's CIRCUIT and RUNS, if they are not ours.
    for_peer: tuple[str, int] | None = None


@dataclass
class Job:
    """Work with its inputs written out."""

    and_gates: int
    garbler: list[str]
    evaluator: list[str]

    def commands(self, listen_port: int, connect_port: int, garbler_listens: bool = True) -> list[list[str]]:
        """The listener's command, then the connector's."""
        listener = self.garbler if garbler_listens else self.evaluator
        connector = self.evaluator if garbler_listens else self.garbler
        return [
            [*listener, "--listen", f"127.0.0.1:{listen_port}"],
            [*connector, "--connect", f"127.0.0.1:{connect_port}"],
        ]


def random_cells(type_name: str, bits: int) -> str:
    """A random value: the numbers of a program's array, or a circuit's bits."""
    if array := re.fullmatch(r"\[([iu])(\d+); (\d+)\]", type_name):
        width = int(array[2])
        lowest = -(1 << width - 1) if array[1] == "i" else 0
        return ",".join(str(lowest + random.getrandbits(width)) for _ in range(int(array[3])))
    return hex(random.getrandbits(bits))


def prepare(yaogc: str, work: Work, scratch: Path) -> Job:
    """Writes each party a table with a random row for every run."""
    inspect = [yaogc, "inspect", "-q", "-c", str(work.circuit), "--format", "json", *set(work.options) & set(GARBLED_RAM)]
    report = json.loads(subprocess.check_output(inspect))

    def command(verb: str, owner: str) -> list[str]:
        values = [value for value in report["inputs"] if value["owner"] == owner]
        table = scratch / f"{owner}.csv"
        with table.open("w") as out:
            for _ in range(work.runs):
                print(*(random_cells(value["type"], value["bits"]) for value in values), sep=",", file=out)
        return [yaogc, verb, "-q", "-c", str(work.circuit), "--input-file", str(table), *work.options]

    return Job(report["and_gates"] * work.runs, command("garble", "garbler"), command("evaluate", "evaluator"))


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def time_pair(commands: list[list[str]]) -> float:
    """Seconds from starting both processes until both have ended."""
    started = time.perf_counter()
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) for command in commands]
    errors = [process.communicate()[1] for process in processes]
    elapsed = time.perf_counter() - started
    if any(process.returncode for process in processes):
        raise SystemExit(b"".join(errors).decode())
    return elapsed


def time_job(job: Job) -> float:
    port = free_port()
    return time_pair(job.commands(port, port))


def time_peer(peer: str, work: Work) -> float:
    port = free_port()
    circuit, runs = work.for_peer or (str(work.circuit), work.runs)
    return time_pair([[peer, role, str(port), circuit, str(runs)] for role in ("garble", "evaluate")])


def in_turn(job: Job, work: Work, peers: list[str], rounds: int) -> tuple[float, dict[str, float]]:
    """The median seconds of yaogc, and of each peer by its file's name. They take turns."""
    ours = []
    theirs: dict[str, list[float]] = {peer: [] for peer in peers}
    for _ in range(rounds):
        ours.append(time_job(job))
        for peer in peers:
            theirs[peer].append(time_peer(peer, work))
    return statistics.median(ours), {Path(peer).name: statistics.median(times) for peer, times in theirs.items()}


def peak_megabytes(job: Job) -> int:
    """Of the larger party, by GNU time. A child of this process would start as large as it is."""
    port = free_port()
    commands = [["time", "--format", "%M", *command] for command in job.commands(port, port)]
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) for command in commands]
    return max(int(process.communicate()[1].split()[-1]) for process in processes) // 1024


def seconds_to_first_byte(job: Job) -> float:
    with socket.create_server(("127.0.0.1", 0)) as server:
        command = job.commands(0, server.getsockname()[1])[1]
        started = time.perf_counter()
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process, server.accept()[0] as connection:
            connection.recv(1)
            elapsed = time.perf_counter() - started
            process.kill()
    return elapsed


def read_traffic(path: Path) -> tuple[int, int]:
    """From a file of --stats: the bytes both ways together, and the round trips."""
    stats = json.loads(path.read_text())
    return stats["bytes_sent"] + stats["bytes_received"], stats["round_trips"]


def traffic(job: Job, scratch: Path) -> tuple[int, int]:
    path = scratch / "stats.json"
    time_job(Job(job.and_gates, [*job.garbler, "--stats", str(path)], job.evaluator))
    return read_traffic(path)
