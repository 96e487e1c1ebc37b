#!/usr/bin/env python3
# /// script
# requires-python = ">=3.11"
# dependencies = ["distributed>=2026.11", "psutil"]
# ///
# Much of Dask has no types.
# mypy: allow-untyped-calls
"""Runs one party's batch as shards on a Dask cluster, each against the peer's shard of the same rows.

After the role come the arguments of `yaogc garble` or `yaogc evaluate`, whose output and exit codes
these are. docs/clusters.md says how to set up a cluster, and who sees what.
"""

from __future__ import annotations

import argparse
import gc
import io
import json
import logging
import os
import queue
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

# Collecting garbage among Dask's modules would take a third of the time to start and to exit.
gc.disable()
try:
    import dask.config
    import psutil
    from dask.system import CPU_COUNT
    from distributed import (
        Client,
        Event,
        Future,
        KilledWorker,
        LocalCluster,
        get_worker,
    )
except ImportError:
    print("error: Dask is not installed\n  hint: pip install distributed, or use `uv run`", file=sys.stderr)
    sys.exit(2)
except KeyboardInterrupt:
    sys.exit(130)
gc.freeze()
gc.enable()

OWN_FAULT = 2
DISAGREEMENT = 3
PEER_OR_NETWORK = 4
INTERRUPTED = 130

# How often a task reports its progress, and asks whether it is still wanted.
TICK_SECONDS = 0.5

Json = dict[str, Any]


class Failure(Exception):
    """Ends the whole batch."""

    def __init__(self, exit_code: int, cause: str, hint: str | None = None) -> None:
        super().__init__(f"{cause}\n  hint: {hint}" if hint else cause)
        self.exit_code = exit_code


class Yaogc:
    """The binary, as a driver or as a shard. src/cli/cluster/script.rs defines the messages."""

    def __init__(self, program: str, **options: Any) -> None:
        self.socket, theirs = socket.socketpair()
        with theirs:
            if options.get("close_fds", True):
                options["pass_fds"] = [theirs.fileno()]
            else:
                theirs.set_inheritable(True)
            self.process = subprocess.Popen([program, "--for-cluster-script-1", str(theirs.fileno())], **options)
        self.reports = self.socket.makefile("rb")

    def send_bytes(self, data: bytes) -> None:
        # If the process has ended, its exit code says why.
        with suppress(ConnectionError):
            self.socket.sendall(data)

    def send(self, **message: object) -> None:
        self.send_bytes(json.dumps(message).encode() + b"\n")

    def start(self, arguments: list[str], **part: object) -> None:
        self.send(arguments=[list(os.fsencode(word)) for word in ["yaogc", *arguments]], part=part)

    def lines(self) -> Iterator[bytes]:
        with suppress(ConnectionError):
            yield from (line for line in self.reports if line.endswith(b"\n"))

    def stop(self) -> None:
        """The process takes the end of its socket as it does Ctrl-C."""
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)


# The workers' part. Dask prints the arguments of a task that raises, so these classes show nothing.


@dataclass(repr=False)
class Batch:
    """What all of this side's shards share."""

    topic: str
    program: str
    version: str
    arguments: list[str]
    width: int
    file_name: str | None
    file: bytes
    is_relayed: bool
    # Where this side's driver listens, or whom it dialled. None is every interface.
    host: str | None
    driver_addresses: set[str]
    ports: range


@dataclass(repr=False)
class Task:
    """One try at a shard."""

    name: str
    skipped: int
    runs: int
    rows: bytes
    code: str
    # Without it, the shard listens.
    peer: str | None

    def begun(self) -> Event:
        return Event(f"{self.name}-begun")

    def unwanted(self) -> Event:
        return Event(f"{self.name}-unwanted")


@dataclass(repr=False)
class Outcome:
    exit_code: int = PEER_OR_NETWORK
    error: str = ""
    is_cut: bool = False
    has_listened: bool = False
    warnings: list[str] = field(default_factory=list)
    # The shard's messages, as the driver takes them.
    results: bytes = b""
    stats: Json = field(default_factory=dict)


def with_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def listening_hosts(batch: Batch) -> tuple[str | None, str | None]:
    """Where this worker's shards listen, and what the peer is told. It takes None for the driver's host."""
    if public := os.environ.get("YAOGC_SHARD_HOST"):
        return None, public
    own = str(get_worker().ip)
    return (batch.host, None) if own in batch.driver_addresses else (own, own)


def is_free(port: int) -> bool:
    try:
        socket.create_server(("", port)).close()
    except OSError:
        return False
    return True


def run_task(batch: Batch, task: Task) -> Outcome:
    # Dask runs the task of a lost worker again by itself, but the peer has to start again too.
    if task.begun().is_set():
        return Outcome(error="its worker was lost", is_cut=True)
    task.begun().set()
    if task.unwanted().is_set():
        return Outcome(is_cut=True)
    with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as folder:
        if batch.file_name:
            Path(folder, batch.file_name).write_bytes(batch.file)
        if task.peer or batch.is_relayed:
            return Shard(batch, task, folder).run(f"--connect={task.peer}" if task.peer else "--listen")
        host, told_host = listening_hosts(batch)
        outcome = Outcome(error="no port of --shard-ports is free", is_cut=True)
        for port in (port for port in batch.ports if port == 0 or is_free(port)):
            outcome = Shard(batch, task, folder, told_host).run(f"--listen={with_port(host, port) if host else port}")
            # Another worker on this machine may have taken the port meanwhile.
            if outcome.has_listened or not outcome.is_cut or task.unwanted().is_set():
                break
        return outcome


class Shard:
    """A task's process."""

    def __init__(self, batch: Batch, task: Task, folder: str, told_host: str | None = None) -> None:
        self.batch = batch
        self.task = task
        self.folder = folder
        self.told_host = told_host
        self.worker = get_worker()
        self.outcome = Outcome()
        self.is_connected = False
        self.runs_done = 0

    def tell_driver(self, **event: object) -> None:
        self.worker.log_event(self.batch.topic, {"task": self.task.name, **event})

    def run(self, way: str) -> Outcome:
        try:
            yaogc = Yaogc(
                self.batch.program,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            cause = f"a worker cannot run {self.batch.program}: {error.strerror}"
            return Outcome(OWN_FAULT, f"{cause}\n  hint: install it on every worker, or give its path with --yaogc")
        with yaogc.process, yaogc.socket, yaogc.reports:
            readers = [threading.Thread(target=read, args=[yaogc]) for read in (self.converse, self.read_log)]
            rows = {"skipped": self.task.skipped, "runs": self.task.runs, "width": self.batch.width}
            arguments = [*self.batch.arguments, way, f"--code={self.task.code}"]
            yaogc.start(arguments, shard={"version": self.batch.version, **rows})
            for reader in readers:
                reader.start()
            try:
                is_wanted = self.watch(readers[0])
                if is_wanted:
                    yaogc.process.wait()
            finally:
                yaogc.stop()
                for reader in readers:
                    reader.join()
        self.outcome.exit_code = yaogc.process.returncode
        if self.outcome.exit_code not in (0, OWN_FAULT, DISAGREEMENT, PEER_OR_NETWORK) and not self.outcome.error:
            self.outcome.error = f"its process ended with status {self.outcome.exit_code}" if is_wanted else ""
            self.outcome.is_cut = True
        return self.outcome

    def watch(self, conversation: threading.Thread) -> bool:
        """True once the process has had its say. False if its peer will not come, or the driver is gone."""
        state = self.worker.state.tasks[self.task.name]
        while True:
            conversation.join(TICK_SECONDS)
            if not conversation.is_alive():
                return True
            if state.state == "cancelled" or (not self.is_connected and self.task.unwanted().is_set()):
                return False
            if self.runs_done:
                self.tell_driver(runs_done=self.runs_done)

    def converse(self, yaogc: Yaogc) -> None:
        yaogc.send_bytes(self.task.rows)
        results = io.BytesIO()
        for line in yaogc.lines():
            match json.loads(line):
                case {"connected": _}:
                    self.is_connected = True
                case {"results": {"lines": lines}}:
                    results.write(line)
                    self.runs_done += lines.count("\n")
                case {"finish": stats}:
                    self.outcome.results = results.getvalue()
                    self.outcome.stats = stats
                case {"cut": _}:
                    self.outcome.is_cut = True

    def read_log(self, yaogc: Yaogc) -> None:
        for line in yaogc.process.stderr or ():
            text = line.decode(errors="replace").rstrip()
            if listening := re.fullmatch(r"listening on (?:channel (\S+) at .*|.*:(\d+))", text):
                self.outcome.has_listened = True
                channel, port = listening.groups()
                self.tell_driver(place={"channel": channel} if channel else {"host": self.told_host, "port": int(port)})
            elif text.startswith("warning: "):
                self.outcome.warnings.append(text.removeprefix("warning: "))
            elif text.startswith("error: "):
                self.outcome.error = text.removeprefix("error: ")
            elif self.outcome.error:
                self.outcome.error += f"\n{text}"


# The driver's part.


@dataclass(repr=False)
class Attempt:
    """A try at a shard. It is over when both sides have said how it went, and counts if both finished."""

    shard: int
    number: int
    task: Task | None = None
    # Dask drops a task that nobody holds.
    future: Future[Outcome] | None = None
    runs_done: int = 0
    outcome: Outcome | None = None
    has_peer_finished: bool | None = None


class OrderedResults:
    """Holds the results of shards that end before their turn, in a file without a name."""

    def __init__(self, write: Callable[[bytes], None]) -> None:
        self.spool = tempfile.TemporaryFile()  # noqa: SIM115 - The driver closes it.
        self.write = write
        self.waiting: dict[int, tuple[int, int]] = {}
        self.written = 0

    def add(self, shard: int, results: bytes) -> None:
        if shard != self.written:
            self.waiting[shard] = self.spool.seek(0, os.SEEK_END), self.spool.write(results)
            return
        self.write(results)
        self.written += 1
        while place := self.waiting.pop(self.written, None):
            start, length = place
            self.spool.seek(start)
            self.write(self.spool.read(length))
            self.written += 1


def add_stats(total: Json, more: Json) -> None:
    for name, value in more.items():
        if name not in total:
            total[name] = value
        elif isinstance(value, dict):
            add_stats(total[name], value)
        elif name == "round_trips":
            total[name] = max(total[name], value)
        elif type(value) in (int, float):
            total[name] += value


class Driver:
    """Keeps this side's shards in step with the peer's.

    Only the listening side starts a try, and the other submits its task once it is told where that
    listens. So no task waits for one that has yet to get a worker on the listening side.
    """

    def __init__(self, options: argparse.Namespace, client: Client, yaogc: Yaogc, agreed: Json, file: bytes) -> None:
        self.options = options
        self.client = client
        self.yaogc = yaogc
        self.runs: int = agreed["runs"]
        self.listens: bool = agreed["listens"]
        self.shards: int = min(options.shards, self.runs)
        self.batch = Batch(
            topic=f"yaogc-{secrets.token_hex(6)}",
            program=options.yaogc,
            version=agreed["version"],
            arguments=agreed["arguments"],
            width=agreed["width"],
            file_name=agreed["file_name"],
            file=file,
            is_relayed=agreed["is_relayed"],
            host=agreed["host"],
            driver_addresses={each.address for interface in psutil.net_if_addrs().values() for each in interface},
            ports=options.shard_ports,
        )
        # Other threads leave their work here, so that one thread has all the state.
        self.inbox: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self.row_blocks: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.rows: dict[int, bytes] = {}
        self.shards_read = 0
        # Only the listening side starts shards.
        self.unstarted = deque(range(self.shards) if self.listens else ())
        self.tries = [0] * self.shards
        self.attempts: dict[int, Attempt] = {}
        self.finished: set[int] = set()
        self.results = OrderedResults(yaogc.send_bytes)
        self.scheduler: str = client.scheduler_info()["id"]
        self.stats: Json = {}
        self.warned: set[str] = set()
        self.threads = 0
        self.last_seen_worker = time.monotonic()

    def run(self) -> None:
        started = time.monotonic()
        threading.Thread(target=self.read_reports, daemon=True).start()
        self.client.subscribe_topic(self.batch.topic, self.on_event)
        self.yaogc.send(note={"scheduler": self.scheduler})
        with self.results.spool:
            next_tick = started
            while len(self.finished) < self.shards:
                if time.monotonic() >= next_tick:
                    self.tick()
                    next_tick = time.monotonic() + TICK_SECONDS
                # Enough that no thread waits for the driver, and few enough to bound its memory.
                while self.unstarted and len(self.attempts) < 2 * max(self.threads, 1):
                    self.submit(self.begin(self.unstarted.popleft()), secrets.token_hex(32), peer=None)
                with suppress(queue.Empty):
                    self.inbox.get(timeout=TICK_SECONDS)()
        self.yaogc.send(finish={**self.stats, "seconds": time.monotonic() - started, "shards": self.shards})

    def read_reports(self) -> None:
        def on_end() -> NoReturn:
            raise EOFError

        for line in self.yaogc.lines():
            match json.loads(line):
                case {"rows": length}:
                    self.row_blocks.put(self.yaogc.reports.read(length))
                case {"note": note}:
                    self.later(self.on_note, note)
        self.row_blocks.put(None)
        self.later(on_end)

    def later(self, work: Callable[..., None], *arguments: object) -> None:
        self.inbox.put(lambda: work(*arguments))

    def warn(self, message: str) -> None:
        if message not in self.warned:
            self.warned.add(message)
            self.yaogc.send(warn=message)

    def tick(self) -> None:
        under_way = sum(attempt.runs_done for attempt in self.attempts.values())
        self.yaogc.send(progress=len(self.finished) / self.shards + under_way / self.runs)
        if self.client.status != "running":
            raise Failure(PEER_OR_NETWORK, "this side's scheduler is lost", "start it, and run both sides again")
        self.threads = sum(self.client.nthreads().values())
        if self.threads:
            self.last_seen_worker = time.monotonic()
        waited = time.monotonic() - self.last_seen_worker
        if waited > self.options.wait_for_workers:
            cause = f"the cluster has had no worker for {self.options.wait_for_workers} s"
            raise Failure(PEER_OR_NETWORK, cause, "start one with `dask worker`, or raise --wait-for-workers")
        if waited > 2:
            self.warn("the cluster has no worker; waiting for one")

    def runs_before(self, shard: int) -> int:
        return self.runs * shard // self.shards

    def runs_of(self, shard: int) -> int:
        return self.runs_before(shard + 1) - self.runs_before(shard)

    def describe(self, shard: int) -> str:
        return f"the shard of rows {self.runs_before(shard) + 1}-{self.runs_before(shard + 1)}"

    def rows_of(self, shard: int) -> bytes:
        while self.shards_read <= shard:
            self.yaogc.send(rows=self.runs_of(self.shards_read))
            if (block := self.row_blocks.get()) is None:
                raise EOFError
            self.rows[self.shards_read] = block
            self.shards_read += 1
        return self.rows[shard]

    def begin(self, shard: int) -> Attempt:
        self.tries[shard] += 1
        self.attempts[shard] = Attempt(shard, self.tries[shard])
        return self.attempts[shard]

    def submit(self, attempt: Attempt, code: str, peer: str | None) -> None:
        shard = attempt.shard
        name = f"{self.batch.topic}-{shard}-{attempt.number}"
        attempt.task = Task(name, self.runs_before(shard), self.runs_of(shard), self.rows_of(shard), code, peer)
        attempt.future = self.client.submit(run_task, self.batch, attempt.task, key=name, priority=-shard)
        attempt.future.add_done_callback(lambda future: self.later(self.on_outcome, attempt, outcome_of(future)))

    def tell_peer(self, attempt: Attempt, **note: object) -> None:
        self.yaogc.send(note={"shard": attempt.shard, "try": attempt.number, **note})

    def on_event(self, event: tuple[float, Json]) -> None:
        self.later(self.on_task_event, event[1])

    def on_task_event(self, event: Json) -> None:
        for attempt in self.attempts.values():
            if attempt.task and attempt.task.name == event["task"] and not attempt.outcome:
                attempt.runs_done = event.get("runs_done", 0)
                if "place" in event:
                    self.tell_peer(attempt, place=event["place"], code=attempt.task.code)

    def on_outcome(self, attempt: Attempt, outcome: Outcome) -> None:
        for warning in outcome.warnings:
            self.warn(warning)
        if outcome.exit_code and not outcome.is_cut:
            if outcome.exit_code == DISAGREEMENT:
                self.tell_peer(attempt, disagrees=True)
            exit_code = outcome.exit_code if outcome.exit_code in (OWN_FAULT, DISAGREEMENT) else PEER_OR_NETWORK
            raise Failure(exit_code, f"{self.describe(attempt.shard)}: {outcome.error}")
        attempt.outcome = outcome
        attempt.future = None
        self.tell_peer(attempt, finished=not outcome.is_cut)
        self.settle(attempt)

    def on_note(self, note: object) -> None:
        """The peer is not trusted: it can begin only the tries that are due, and speak of each once."""
        match note:
            case {"scheduler": str(scheduler)}:
                if scheduler == self.scheduler:
                    cause = "both sides use one cluster, which would see all the rows"
                    raise Failure(OWN_FAULT, cause, "give each side its own")
            case {"shard": int(shard), "try": int(number), **rest} if 0 <= shard < self.shards:
                is_new = not self.listens and shard not in self.attempts and shard not in self.finished
                attempt = self.begin(shard) if is_new else self.attempts.get(shard)
                if not attempt or attempt.number != number:
                    raise out_of_turn()
                self.on_note_of(attempt, rest)
            case _:
                raise out_of_turn()

    def on_note_of(self, attempt: Attempt, note: object) -> None:
        match note:
            case {"place": place, "code": str(code)} if not attempt.task and re.fullmatch("[0-9a-f]{64}", code):
                self.submit(attempt, code, self.peer_at(place))
            case {"disagrees": True}:
                cause = f"{self.describe(attempt.shard)}: the two sides disagree"
                raise Failure(DISAGREEMENT, cause, "the other side's message says on what")
            case {"finished": bool(finished)} if attempt.has_peer_finished is None:
                attempt.has_peer_finished = finished
                if not attempt.task:
                    self.on_outcome(attempt, Outcome(is_cut=True))
                    return
                if not finished and not attempt.outcome:
                    attempt.task.unwanted().set()
                self.settle(attempt)
            case _:
                raise out_of_turn()

    def peer_at(self, place: object) -> str:
        match place:
            case {"channel": str(channel)} if self.batch.is_relayed and re.fullmatch(r"[\w-]{1,64}", channel):
                return channel
            case {"host": str() | None as host, "port": int(port)} if not self.batch.is_relayed and 0 < port < 1 << 16:
                if host is None or re.fullmatch(r"[\w.:%-]{1,253}", host, re.ASCII):
                    return with_port(host or str(self.batch.host), port)
        raise out_of_turn()

    def settle(self, attempt: Attempt) -> None:
        if not attempt.outcome or attempt.has_peer_finished is None:
            return
        shard = attempt.shard
        del self.attempts[shard]
        self.forget(attempt)
        if attempt.has_peer_finished and not attempt.outcome.is_cut:
            del self.rows[shard]
            self.finished.add(shard)
            add_stats(self.stats, attempt.outcome.stats)
            self.results.add(shard, attempt.outcome.results)
            return
        cause = attempt.outcome.error or "it failed at the peer"
        if attempt.number > self.options.retries:
            raise Failure(PEER_OR_NETWORK, f"{self.describe(shard)} has had its last try: {cause}")
        self.warn(f"{self.describe(shard)} is run again, after try {attempt.number}: {cause.splitlines()[0]}")
        if self.listens:
            self.unstarted.appendleft(shard)

    def forget(self, attempt: Attempt) -> None:
        """Leaves nothing of it with the scheduler, or at work."""
        if attempt.future:
            attempt.future.cancel()
        if attempt.task:
            attempt.task.begun().clear()
            attempt.task.unwanted().clear()


def out_of_turn() -> Failure:
    return Failure(PEER_OR_NETWORK, "the peer sent a note out of turn", "the peer is faulty; run both sides again")


def outcome_of(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except KilledWorker:
        return Outcome(error="its workers were lost", is_cut=True)
    except Exception as error:  # noqa: BLE001 - A worker or the scheduler may fail in any way.
        return Outcome(error=f"Dask failed: {error!r}\n  hint: see the logs of the scheduler and its workers")


def drive(options: argparse.Namespace, command: list[str], client: Client) -> int:
    # An input may be a descriptor of the shell's, as with <(...).
    yaogc = Yaogc(options.yaogc, close_fds=False)
    try:
        yaogc.start(command, driver={"shards": options.shards})
        reports = yaogc.lines()
        if not next(reports, None):
            raise Failure(OWN_FAULT, f"{options.yaogc} is not of this script's release", "give the right --yaogc")
        if report := next(reports, None):
            agreed = json.loads(report)["agreed"]
            driver = Driver(options, client, yaogc, agreed, yaogc.reports.read(agreed["file_bytes"]))
            run_to_end(driver)
        exit_code = yaogc.process.wait()
        return exit_code if exit_code >= 0 else 128 - exit_code
    finally:
        yaogc.stop()
        yaogc.process.wait()


def run_to_end(driver: Driver) -> None:
    """The binary reports any failure, and gives the exit code."""
    try:
        driver.run()
    except EOFError:
        pass
    except Failure as failure:
        driver.yaogc.send(fail={"exit_code": failure.exit_code, "message": str(failure)})
    except OSError as error:
        driver.yaogc.send(fail={"exit_code": PEER_OR_NETWORK, "message": f"this side's cluster failed: {error}"})
    finally:
        # If the scheduler is gone, so are the tasks.
        with suppress(OSError):
            for attempt in driver.attempts.values():
                if driver.client.status == "running":
                    driver.forget(attempt)


def connect(options: argparse.Namespace, stack: ExitStack) -> Client:
    # Shards carry their rows, so a large one is no mistake.
    warnings.filterwarnings("ignore", "Sending large graph")
    # It would follow our message about a lost scheduler with a traceback.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    if options.scheduler:
        try:
            return stack.enter_context(closing(Client(options.scheduler, timeout=10)))
        except (FileNotFoundError, PermissionError, RuntimeError, TypeError, ValueError) as error:
            hint = "TLS needs a tls:// address, and the certificates that Dask's configuration names"
            raise Failure(OWN_FAULT, f"--scheduler does not fit Dask's configuration: {error}", hint) from None
        except OSError as error:
            hint = "check --scheduler, and for tls:// that one authority signed all the certificates"
            raise Failure(PEER_OR_NETWORK, f"cannot reach the scheduler: {error}", hint) from None
    # The work is in child processes, so the workers can be threads. They then start at once, and
    # have no port at which another user could hand them code. Dask's web servers are left empty.
    warnings.filterwarnings("ignore", "Couldn't detect a suitable IP address")
    dask.config.set({"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []})
    dask.config.set({"distributed.comm.require-encryption": False})
    cluster = LocalCluster(
        n_workers=options.workers or CPU_COUNT,
        threads_per_worker=1,
        processes=False,
        memory_limit=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    return stack.enter_context(closing(Client(stack.enter_context(closing(cluster)))))


def at_least(lowest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", text) or int(text) < lowest:
            raise argparse.ArgumentTypeError(f"write a whole number, from {lowest}")
        return int(text)

    return parse


def port_range(text: str) -> range:
    ends = re.fullmatch("([0-9]{1,5})-([0-9]{1,5})", text)
    if not ends or not 0 < int(ends[1]) <= int(ends[2]) < 1 << 16:
        raise argparse.ArgumentTypeError("write the first port and the last, as in 7800-7899")
    return range(int(ends[1]), int(ends[2]) + 1)


def default_program() -> str:
    """That on the PATH; or else that of this script's archive or checkout."""
    folder = Path(__file__).resolve().parent
    nearby = shutil.which("yaogc", path=f"{folder}{os.pathsep}{folder.parent / 'target' / 'release'}")
    return os.environ.get("YAOGC") or ("yaogc" if shutil.which("yaogc") or not nearby else nearby)


def parse_arguments(words: list[str]) -> tuple[argparse.Namespace, list[str]]:
    usage = "%(prog)s [OPTIONS] --shards K garble|evaluate ARGUMENTS"
    parser = argparse.ArgumentParser(usage=usage, description=__doc__, allow_abbrev=False)
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="of a cluster that is running")
    cluster.add_argument("--workers", metavar="N", type=at_least(1), help="of a local cluster [default: one a core]")
    add = parser.add_argument
    add("--shards", metavar="K", type=at_least(1), required=True, help="give both sides the same")
    add("--retries", metavar="N", type=at_least(0), default=2, help="of a shard that is cut [default: 2]")
    add("--shard-ports", metavar="A-B", type=port_range, default=range(1), help="to listen on [default: any]")
    add("--wait-for-workers", metavar="SECS", type=at_least(1), default=300, help="if there are none [default: 300]")
    add("--yaogc", metavar="PATH", default=default_program(), help="here and on the workers. YAOGC sets it too")
    role_at = next((at for at, word in enumerate(words) if word in ("garble", "evaluate")), len(words))
    own_options = set(re.findall("--[a-z-]+", parser.format_help().partition("\noptions:")[2])) - {"--help"}
    if late := own_options & {word.partition("=")[0] for word in words[role_at:]}:
        parser.error(f"put {min(late)} before {words[role_at]}")
    options, strays = parser.parse_known_args(words[:role_at])
    # A stray word is not shown, since it may be an input.
    if strays or role_at == len(words):
        parser.error("give this script's options, then garble or evaluate, then that command's arguments")
    if not shutil.which(options.yaogc):
        raise Failure(OWN_FAULT, f"there is no program {options.yaogc}", "install yaogc, or give its path with --yaogc")
    if os.sep in options.yaogc:
        options.yaogc = os.path.abspath(options.yaogc)
    return options, words[role_at:]


def main() -> int:
    try:
        options, command = parse_arguments(sys.argv[1:])
        with ExitStack() as stack:
            return drive(options, command, connect(options, stack))
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        return failure.exit_code
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:  # noqa: BLE001 - Python would exit 1, which means that --test is false.
        traceback.print_exc()
        return OWN_FAULT


if __name__ == "__main__":
    sys.exit(main())
