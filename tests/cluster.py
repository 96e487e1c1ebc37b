"""Tests scripts/cluster.py on real Dask clusters, in network namespaces. It needs root and iproute2.

Alice has one worker, on her driver's host. Bob has three, on a host of their own.
Run it with a Python that has Dask and the transit relay. YAOGC names the binary.
"""

import json
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parent.parent
YAOGC = str(Path(os.environ.get("YAOGC", ROOT / "target/debug/yaogc")).resolve())
TOOLS = Path(sys.executable).parent
CODE = "4821-amber-otter-maple"
MALICIOUS = "--adversary malicious"


def ip(command):
    subprocess.run(["ip", *command.split()], check=True)


def wait_until(find, what):
    deadline = time.monotonic() + 60
    while not (found := find()):
        assert time.monotonic() < deadline, f"never saw {what}"
        time.sleep(0.02)
    return found


class Host:
    def __init__(self, name, address=None):
        self.name = f"yaogc-{name}-{os.getpid()}"
        self.address = address
        ip(f"netns add {self.name}")
        unittest.addModuleCleanup(ip, f"netns delete {self.name}")
        unittest.addModuleCleanup(self.end_processes)
        ip(f"-n {self.name} link set lo up")

    def processes(self):
        for pid in subprocess.check_output(["ip", "netns", "pids", self.name]).split():
            with suppress(psutil.Error):
                process = psutil.Process(int(pid))
                yield process, process.cmdline()

    def end_processes(self):
        for process, _ in self.processes():
            with suppress(psutil.Error):
                process.kill()

    def binaries(self):
        return [process for process, command in self.processes() if command[:1] == [YAOGC]]

    def start(self, *command, **options):
        return subprocess.Popen(["ip", "netns", "exec", self.name, *map(str, command)], **options)


class Service:
    """A process that runs in the background, in a folder of its own."""

    def __init__(self, host, ready, *command):
        self.log = Path(tempfile.mkdtemp(dir=FOLDER)) / "log"
        with self.log.open("w") as log:
            self.process = host.start(*command, cwd=self.log.parent, stdout=log, stderr=log)
        unittest.addModuleCleanup(self.process.wait)
        unittest.addModuleCleanup(self.process.kill)
        wait_until(lambda: ready in self.log.read_text(), ready)


class Cluster:
    def __init__(self, driver, farm, workers):
        self.farm = farm
        own, self.farms = ("127.0.0.1",) * 2 if farm is driver else (driver.address, farm.address)
        self.address = f"tcp://{own}:8786"
        options = f"--host {own} --no-dashboard --dashboard-address {own}:0"
        self.scheduler = Service(driver, "Scheduler at", TOOLS / "dask", "scheduler", *options.split())
        self.workers = [self.start_worker() for _ in range(workers)]

    def start_worker(self, *variables):
        options = f"--host {self.farms} --no-dashboard --dashboard-address {self.farms}:0 --nthreads 1 --no-nanny"
        command = [TOOLS / "dask", "worker", self.address, *options.split()]
        return Service(self.farm, "Registered to", "env", *variables, *command)

    def replace_worker(self, *variables):
        leaving = self.workers.pop().process
        leaving.kill()
        leaving.wait()
        self.workers.append(self.start_worker(*variables))

    def running_shard(self):
        """A worker, and its process that is connected to the peer's."""
        for worker in self.workers:
            with suppress(psutil.Error):
                for child in psutil.Process(worker.process.pid).children():
                    if sum(child.cpu_times()[:2]) > 0.1:
                        return worker, child
        return None


def setUpModule():
    global FOLDER, ALICE, BOB, FARM, CLUSTERS
    FOLDER = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory()))
    os.environ.update(YAOGC=YAOGC, TMPDIR=str(FOLDER), PYTHONDONTWRITEBYTECODE="1")
    switch = Host("switch").name
    ip(f"-n {switch} link add name hub up type bridge")
    ALICE, BOB, FARM = hosts = [Host(name, f"10.78.0.{at}") for at, name in enumerate(["alice", "bob", "farm"], 1)]
    for number, host in enumerate(hosts):
        ip(f"-n {host.name} link add wire type veth peer name port{number} netns {switch}")
        ip(f"-n {switch} link set port{number} up master hub")
        ip(f"-n {host.name} address add {host.address}/24 dev wire")
        ip(f"-n {host.name} link set wire up")
    CLUSTERS = {ALICE: Cluster(ALICE, ALICE, 1), BOB: Cluster(BOB, FARM, 3)}


class Side:
    """A run of the script. `arguments` are its own, and then the command's."""

    def __init__(self, host, arguments, code=CODE, local=False):
        self.folder = Path(tempfile.mkdtemp(dir=FOLDER))
        self.output = self.folder / "output"
        self.output.write_text("untouched")
        cluster = ["--workers", 2] if local else ["--scheduler", CLUSTERS[host].address]
        words = [word.replace("␣", " ") for word in arguments.split()]
        with (self.folder / "log").open("w") as log:
            self.process = host.start(
                *[sys.executable, ROOT / "scripts/cluster.py", *cluster, *words, "-o", self.output],
                env={**os.environ, "YAOGC_CODE": code},
                cwd=FOLDER,
                stdin=subprocess.DEVNULL,
                stderr=log,
            )

    def log(self):
        return (self.folder / "log").read_text()

    def result(self):
        assert self.process.wait(120) == 0, self.log()
        return self.output.read_text()

    def assert_failed(self, exit_code, cause=""):
        assert self.process.wait(120) == exit_code and cause in self.log(), (self.process.returncode, self.log())
        assert self.output.read_text() == "untouched" and "Traceback" not in self.log(), self.log()


def table(name, rows, bits=32):
    generator = random.Random(name)
    values = [generator.getrandbits(bits) for _ in range(rows)]
    with (FOLDER / name).open("w") as out:
        out.write("name,value\n")
        out.writelines(f'"row, {row}",{value}\n' for row, value in enumerate(values))
    return values


def sides(shared, listener=None, script="--shards 6", alice="", bob="", **options):
    """Alice garbles a.csv, and Bob evaluates b.csv."""
    listener = listener or ALICE

    def start(host, role, file, own):
        way = "--listen" if host is listener else "--connect"
        inputs = f"--input-file {file} --column value"
        return Side(host, f"{script} {role} {way} {listener.address} {inputs} {shared} {own}", **options)

    return start(ALICE, "garble", "a.csv", alice), start(BOB, "evaluate", "b.csv", bob)


def in_one_process(options):
    command = f"local -q --garbler-file a.csv --evaluator-file b.csv --column value {options}"
    return subprocess.check_output([YAOGC, *command.split()], cwd=FOLDER, text=True)


def numbers(side):
    return [int(line) for line in side.result().splitlines()]


class Clusters(unittest.TestCase):
    def tables(self, rows):
        return zip(table("a.csv", rows), table("b.csv", rows), strict=True)

    def tearDown(self):
        wait_until(lambda: not any(host.binaries() for host in (ALICE, BOB, FARM)), "the end of every shard")

    def test_the_bytes_are_those_of_one_process(self):
        self.tables(1001)
        (FOLDER / "own.rs").write_text("pub fn circuit(garbler: u32, evaluator: u32) -> u32 { garbler / 3 ^ evaluator }")
        for listener, options in [
            (ALICE, f"-c sub:u32 --keep name {MALICIOUS}"),
            (BOB, "-c own.rs --protocol gmw --format json --keep name"),
            (BOB, "-c mul:u32 --protocol mixed --format hex --rows 998-"),
        ]:
            with self.subTest(options):
                expected = in_one_process(options)
                self.assertEqual([side.result() for side in sides(options, listener)], [expected] * 2)

    def test_whole_tables_are_one_shard(self):
        pairs = list(self.tables(50))
        program = "pub fn circuit(garbler: &[u32], evaluator: &[u32]) -> bool { garbler[7] < evaluator[49] }"
        (FOLDER / "whole.rs").write_text(program)
        is_less = pairs[7][0] < pairs[49][1]
        for side in sides("-c whole.rs --test"):
            self.assertEqual(side.process.wait(), 0 if is_less else 1, side.log())
            self.assertEqual(side.output.read_text(), f"{is_less}\n".lower())

    def test_a_side_that_learns_nothing_prints_nothing_and_statistics_add_up(self):
        larger = [max(pair) for pair in self.tables(100)]
        alice, bob = sides("-c max:u32 --reveal evaluator", alice="--stats stats.json")
        self.assertEqual((numbers(alice), numbers(bob)), ([], larger))
        stats = json.loads((FOLDER / "stats.json").read_text())
        self.assertEqual((stats["runs"], stats["shards"], stats["encrypted"]), (100, 6, True))
        self.assertEqual(stats["table_bytes"], 32 * stats["and_gates"])

    def test_shares_pair_up_after_a_worker_is_killed(self):
        products = [a * b % 2**32 for a, b in self.tables(4000)]
        cluster = CLUSTERS[BOB]
        for listener in ALICE, BOB:
            alice, bob = sides(f"-c mul:u32 --reveal shares {MALICIOUS}", listener)
            worker, _ = wait_until(cluster.running_shard, "a shard")
            worker.process.kill()
            self.assertEqual([a ^ b for a, b in zip(numbers(alice), numbers(bob), strict=True)], products)
            self.assertIn("is run again", alice.log())
            self.assertIn("its worker was lost", bob.log())
            cluster.workers[cluster.workers.index(worker)] = cluster.start_worker()

    def test_a_worker_behind_nat_is_dialled_at_the_host_that_it_names(self):
        larger = [max(pair) for pair in self.tables(12)]
        public = "10.78.0.11"
        ip(f"-n {ALICE.name} address add {public}/24 dev wire")
        self.addCleanup(ip, f"-n {ALICE.name} address delete {public}/24 dev wire")
        CLUSTERS[ALICE].replace_worker(f"YAOGC_SHARD_HOST={public}")
        self.addCleanup(CLUSTERS[ALICE].replace_worker)
        self.assertEqual([numbers(side) for side in sides("-c max:u32")], [larger] * 2)
        self.assertIn(public, subprocess.check_output(["ip", "-n", FARM.name, "neighbour"], text=True))

    def test_tries_are_bounded(self):
        self.tables(40_000)
        both = sides(f"-c mul:u32 {MALICIOUS}", script="--shards 1 --retries 1")
        for _ in range(2):
            _, shard = wait_until(CLUSTERS[ALICE].running_shard, "a shard")
            shard.kill()
            wait_until(lambda shard=shard: not shard.is_running(), "its end")
        both[0].assert_failed(4, "has had its last try")
        both[1].assert_failed(4)

    def test_a_lost_scheduler_stops_both_sides(self):
        self.tables(40_000)
        alice, bob = sides(f"-c mul:u32 {MALICIOUS}")
        wait_until(CLUSTERS[ALICE].running_shard, "a shard")
        for service in CLUSTERS[ALICE].scheduler, *CLUSTERS[ALICE].workers:
            service.process.kill()
            service.process.wait()
        alice.assert_failed(4, "scheduler")
        bob.assert_failed(4)
        CLUSTERS[ALICE] = Cluster(ALICE, ALICE, 1)

    def test_a_failed_check_stops_everything(self):
        self.tables(600)
        # The drivers say too little to reach the byte that this spoils.
        (FOLDER / "spoil.py").write_text(
            "import os, socket, sys, threading\n"
            "peer = socket.create_connection((sys.argv[1], int(sys.argv[2])))\n"
            "def send():\n"
            "    while data := os.read(0, 1 << 16): peer.sendall(data)\n"
            "threading.Thread(target=send, daemon=True).start()\n"
            "seen = 0\n"
            "while data := bytearray(peer.recv(1 << 16)):\n"
            "    if seen <= 100_000 < seen + len(data): data[100_000 - seen] ^= 1\n"
            "    seen += len(data)\n"
            "    sys.stdout.buffer.write(data); sys.stdout.flush()\n"
            "os._exit(0)\n"
        )
        proxy = f"--proxy-command {sys.executable}␣{FOLDER}/spoil.py␣%h␣%p␣2>/dev/null"
        alice, bob = sides(f"-c mul:u32 {MALICIOUS}", bob=proxy)
        bob.assert_failed(4, "do not give this peer another run")
        alice.assert_failed(4)
        self.assertNotIn("run again", bob.log())

    def test_disagreements_are_named(self):
        self.tables(10)
        for side in sides("", alice="-c gt:u32", bob="-c gt:u32 --rows 2-"):
            side.assert_failed(3, "the number of runs")
        listener = Side(ALICE, f"--shards 2 garble --listen {ALICE.address} -i 1")
        Side(BOB, f"--shards 3 evaluate --connect {ALICE.address} -i 2").assert_failed(3, "--shards: 3 here, 2")
        listener.assert_failed(3, "--shards: 2 here, 3")

    def test_what_cannot_run_is_refused(self):
        for arguments, cause in [
            ("--shards 2 garble --listen -i 1 --resume", "no --resume"),
            ("--shards 2 garble --listen -i 1 --private-function", "no private function"),
            ("--shards 2 garble --listen -c gt:u8 -i 5551234", "does not fit"),
            ("--shards 2 -i 5551234 garble --listen", "then garble or evaluate"),
            ("garble --listen --shards 2", "put --shards before garble"),
            ("--shards 2 --scheduler tls://127.0.0.1:1 garble --listen", "Dask's configuration"),
            ("--shards 0 garble --listen", "from 1"),
            ("--shards 2 --yaogc true garble --listen", "not of this script's release"),
        ]:
            side = Side(ALICE, arguments)
            side.assert_failed(2, cause)
            self.assertNotIn("5551234", side.log())

    def test_one_cluster_cannot_serve_both_sides(self):
        both = [Side(ALICE, f"--shards 2 {way} 127.0.0.1 -i 1") for way in ("garble --listen", "evaluate --connect")]
        for side in both:
            side.assert_failed(2, "both sides use one cluster")

    def test_an_outsider_has_three_guesses_in_all(self):
        listener = Side(ALICE, f"--shards 50 garble --listen {ALICE.address} -i 1 --repeat 50")
        wait_until(lambda: "cluster.py --shards 50 evaluate" in listener.log(), "the peer's command")
        self.assertEqual(len(ALICE.binaries()), 1)
        for guess in "abc":
            Side(BOB, f"--shards 50 evaluate --connect {ALICE.address} -i 2", guess).assert_failed(3, "code")
        listener.assert_failed(3, "three wrong codes")

    def test_a_shard_does_not_take_the_short_code_and_no_secret_is_shown(self):
        inputs = [str(value) for pair in self.tables(40_000) for value in pair if value > 10**9][:200]
        alice, bob = sides(f"-c mul:u32 {MALICIOUS}", BOB, script="--shards 3 --shard-ports 7800-7802")
        wait_until(CLUSTERS[ALICE].running_shard, "a shard")
        ports = wait_until(
            lambda: re.findall(r":(780\d) ", subprocess.getoutput(f"ip netns exec {FARM.name} ss -ltn")), "a listener"
        )
        guess = [YAOGC, "garble", "--connect", f"{FARM.address}:{ports[0]}", "--code", CODE, "-i", 1]
        with ALICE.start(*guess, stderr=subprocess.DEVNULL) as guesser:
            self.assertEqual(guesser.wait(), 3)
        shown = [" ".join(command) for host in (ALICE, BOB, FARM) for _, command in host.processes()]
        for host, cluster in CLUSTERS.items():
            ask = "print(distributed.Client(sys.argv[1]).run_on_scheduler(lambda dask_scheduler: repr(["
            ask += "list(dask_scheduler.tasks), dask_scheduler.get_events()])))"
            with host.start(sys.executable, "-c", f"import distributed, sys; {ask}", cluster.address, stdout=-1) as asker:
                shown.append(asker.communicate()[0].decode())
            self.assertIn("yaogc-", shown[-1])
            shown += [service.log.read_text() for service in (cluster.scheduler, *cluster.workers)]
        # However a driver ends, its shards do.
        alice.process.kill()
        alice.process.wait()
        bob.assert_failed(4, "connection")
        everything = "\n".join([*shown, alice.log(), bob.log()])
        self.assertEqual([secret for secret in [CODE, *inputs] if secret in everything], [])
        self.assertNotRegex(everything, "[0-9a-f]{64}")

    def test_shards_cannot_be_crossed(self):
        script = (
            "import cluster, sys\n"
            "ways = ['garble', '--listen=127.0.0.1:7900'], ['evaluate', '--connect=127.0.0.1:7900']\n"
            "both = [cluster.Yaogc(sys.argv[1]) for _ in ways]\n"
            "for shard, way, skipped in zip(both, ways, (0, 2)):\n"
            "    shard.start(way, shard=dict(version=sys.argv[2], skipped=skipped, runs=2, width=64))\n"
            "    shard.send_bytes(bytes(range(16)))\n"
            "print([shard.process.wait() for shard in both])\n"
        )
        version = subprocess.getoutput(f"{YAOGC} --version").removeprefix("yaogc ")
        shards = ALICE.start(sys.executable, "-c", script, YAOGC, version, cwd=ROOT / "scripts", stdout=-1, stderr=-1)
        exit_codes, log = shards.communicate()
        self.assertEqual(exit_codes, b"[3, 3]\n")
        self.assertIn(b"the rows of the shard: 1-2 here, 3-4 at the peer", log)

    def test_notes_out_of_turn_are_refused(self):
        script = (
            "import cluster, json, sys\n"
            "driver = cluster.Yaogc(sys.argv[1])\n"
            f"driver.start('garble --listen {ALICE.address} -i 1 --repeat 2 --code {CODE}'.split(), driver=dict(shards=2))\n"
            "for note in json.loads(sys.argv[2]): driver.send(note=note)\n"
            "list(driver.lines())\n"
        )
        cut = {"shard": 0, "try": 1, "finished": False}
        place = {"shard": 0, "try": 1, "code": "0" * 64, "place": {"host": "a; b", "port": 1}}
        again_and_again = [{**cut, "try": number} for number in range(1, 9)]
        for notes in [[5]], [{**cut, "shard": 2}], [cut, cut], [place], again_and_again:
            with ALICE.start(sys.executable, "-c", script, YAOGC, json.dumps(notes), cwd=ROOT / "scripts", stderr=-3):
                bob = Side(BOB, f"--shards 2 evaluate --connect {ALICE.address} -i 2 --repeat 2")
                bob.assert_failed(4, "last try" if notes is again_and_again else "out of turn")

    def test_local_clusters_meet_at_a_relay_and_open_no_port_to_others(self):
        sums = [(a + b) % 2**32 for a, b in self.tables(100)]
        port = f"--port=tcp:4001:interface={FARM.address}"
        Service(FARM, "starting on 4001", TOOLS / "twistd", "-n", "--pidfile=", "transitrelay", port)
        shared = f"--relay {FARM.address} -c add:u32 --column value"
        alice = Side(ALICE, f"--shards 5 garble --listen room {shared} --input-file a.csv", local=True)
        wait_until(lambda: "listening" in alice.log(), "the driver")
        listening = subprocess.getoutput(f"ip netns exec {ALICE.name} ss -ltnH").splitlines()
        self.assertEqual({line.split()[3].rpartition(":")[0] for line in listening}, {"127.0.0.1"})
        bob = Side(BOB, f"--shards 5 evaluate --connect room {shared} --input-file b.csv", local=True)
        self.assertEqual([numbers(alice), numbers(bob)], [sums] * 2)

    def test_ctrl_c_leaves_the_output_untouched(self):
        self.tables(40_000)
        alice, bob = sides(f"-c mul:u32 {MALICIOUS}", local=True)
        wait_until(lambda: len(BOB.binaries()) > 1, "a shard")
        alice.process.send_signal(signal.SIGINT)
        alice.assert_failed(130)
        bob.assert_failed(4)

    def test_a_million_rows_cost_the_driver_under_200_mb(self):
        larger = [max(pair) for pair in self.tables(1_000_000)]
        both = sides("-c max:u32", script="--shards 8")
        peaks = {}
        while any(side.process.poll() is None for side in both):
            for side in both:
                with suppress(psutil.Error, OSError, TypeError):
                    for process in (driver := psutil.Process(side.process.pid)), *driver.children():
                        status = Path(f"/proc/{process.pid}/status").read_text()
                        peaks.setdefault(side, {})[process.pid] = int(re.search(r"VmHWM:\s*(\d+)", status)[1])
            time.sleep(0.02)
        for side in both:
            self.assertEqual(numbers(side), larger)
            self.assertLess(sum(peaks[side].values()) * 1024, 200e6)


if __name__ == "__main__":
    # A failure may leave a cluster broken, or a port taken.
    unittest.main(failfast=True)
