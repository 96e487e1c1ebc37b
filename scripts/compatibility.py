#!/usr/bin/env python3
"""Builds an earlier commit and runs it against the working tree, over loopback.

Each takes both roles, listening and connecting, plain and with a code. Every answer is checked
against Python's own arithmetic or a published vector.
"""

import argparse
import hashlib
import itertools
import operator
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
FIRST_RELEASE = "e6f2059"
SCHEMES = ["half-gates", "three-halves", "flexor", "grr2", "free-xor", "grr3", "point-permute"]
# Adds two numbers a bit a cycle, with the carry in a flip-flop.
SERIAL_ADDER = "0 0 1 1 1 1 5\n0 1 3 2 3\n2 2 4 5 1\n6 6 8 6 6\n7\n6\n-2\n"
SECONDS_EACH = 120


@dataclass
class Party:
    rows: list[str]
    options: list[str] = field(default_factory=list)


@dataclass
class Case:
    options: list[str]
    garbler: Party
    evaluator: Party
    expected: list[str]
    # Given only to the working tree, since the earlier commit may not know them.
    new_options: list[str] = field(default_factory=list)


@dataclass
class Ended:
    code: int
    stdout: str
    stderr: str


def git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", "-C", str(ROOT), *arguments])


def build_commit(commit: str) -> Path:
    """The binary of `commit`, which is built once and kept in the target folder."""
    full_hash = git("rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    binary = TARGET / "earlier" / f"yaogc-{full_hash}"
    if not binary.exists():
        with tempfile.TemporaryDirectory() as source:
            # Files dated today, so that Cargo never takes another commit's build for this one's.
            subprocess.run(["tar", "-xm", "-C", source], input=git("archive", full_hash), check=True)
            subprocess.run(["cargo", "build", "--locked", "--target-dir", binary.parent], cwd=source, check=True)
        (binary.parent / "debug" / "yaogc").rename(binary)
    return binary


def build_working_tree() -> Path:
    subprocess.run(["cargo", "build", "--locked"], cwd=ROOT, check=True)
    return TARGET / "debug" / "yaogc"


def arithmetic(options: list[str], bits: int, runs: int, function: Callable[[int, int], int]) -> Case:
    """Random rows of `bits` bits, with what `function` makes of them."""
    pairs = [(random.getrandbits(bits), random.getrandbits(bits)) for _ in range(runs)]
    return Case(
        [*options, "--format", "dec"],
        Party([hex(a) for a, _ in pairs]),
        Party([hex(b) for _, b in pairs]),
        [str(int(function(a, b)) % (1 << bits)) for a, b in pairs],
    )


def cases_under(scheme: str, serial_adder: Path) -> Iterator[Case]:
    def circuit(name: str | Path, *options: str) -> list[str]:
        return ["--scheme", scheme, "-c", str(name), *options]

    # FIPS 197, appendix C.1.
    key = Party(["000102030405060708090a0b0c0d0e0f"])
    block = Party(["00112233445566778899aabbccddeeff"])
    yield Case(circuit("aes128"), key, block, ["0x69c4e0d86a7b0430d8cdb78070b4c55a"])
    yield arithmetic(circuit("mul:u32"), 32, 43, operator.mul)
    yield arithmetic(circuit(ROOT / "circuits/multiply16.txt"), 16, 1, operator.mul)
    yield arithmetic(circuit(ROOT / "circuits/add64.justgarble.scd", "--split", "64,64"), 64, 19, operator.add)
    yield arithmetic(circuit(serial_adder, "--cycles", "3000"), 3000, 9, operator.add)


def other_cases() -> Iterator[Case]:
    halves = [random.randbytes(32) for _ in range(2)]
    digest = hashlib.sha256(b"".join(halves)).hexdigest()
    yield Case(["-c", "sha256"], Party([halves[0].hex()]), Party([halves[1].hex()]), [f"0x{digest}"])
    # More chunks than the evaluator sends ahead.
    yield arithmetic(["-c", "sub:u64"], 64, 4001, operator.sub)
    # Either side of the width up to which runs go side by side.
    yield arithmetic(["-c", "gt:u8191"], 8191, 9, operator.gt)
    yield arithmetic(["-c", "gt:u8192"], 8192, 9, operator.gt)
    private = arithmetic(["--private-function", "--reveal", "both"], 16, 2, max)
    private.evaluator.options = ["-c", "max:u16"]
    yield private


def run_pair(listener: list[str], connector: list[str]) -> list[Ended]:
    with tempfile.TemporaryFile("w+") as listeners_output:
        command = [*listener, "--listen", "127.0.0.1:0", "--wait", str(SECONDS_EACH)]
        with subprocess.Popen(command, stdout=listeners_output, stderr=subprocess.PIPE, text=True) as first:
            try:
                assert first.stderr
                announcement = first.stderr.readline()
                if not announcement.startswith("listening on "):
                    sys.exit(f"{' '.join(command)}\n{announcement}")
                command = [*connector, "--connect", announcement.split()[-1]]
                second = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS_EACH, check=False)
                stderr = first.communicate(timeout=SECONDS_EACH)[1]
            finally:
                first.kill()
        listeners_output.seek(0)
        return [
            Ended(first.returncode, listeners_output.read(), stderr),
            Ended(second.returncode, second.stdout, second.stderr),
        ]


def meetings(case: Case, binaries: list[Path], scratch: Path) -> Iterator[list[Ended]]:
    """Runs a case with each binary in each role, plain and with a code. The garbler listens when
    there is no code, and the evaluator when there is."""
    for order, has_code in itertools.product([binaries, binaries[::-1]], [False, True]):
        commands = []
        for binary, role, party in zip(order, ["garble", "evaluate"], [case.garbler, case.evaluator]):
            table = scratch / f"{role}.csv"
            table.write_text("\n".join(party.rows))
            code = ["--code", "tulip"] if has_code else []
            options = [*case.options, *party.options, *(case.new_options if binary == binaries[1] else [])]
            commands.append([str(binary), role, "-q", "--input-file", str(table), *options, *code])
        yield run_pair(*(commands[::-1] if has_code else commands))


def is_right(ended: list[Ended], case: Case) -> bool:
    return all(side.code == 0 and side.stdout.split() == case.expected for side in ended)


def is_refused_by_name(ended: list[Ended], name: str) -> bool:
    return all(side.code == 3 and not side.stdout and name in side.stderr for side in ended)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=FIRST_RELEASE, help="by default, the first release")
    parser.add_argument("--earlier", type=Path, help="the commit's binary, if it is already built")
    parser.add_argument("--yaogc", type=Path, help="the working tree's binary, if it is already built")
    args = parser.parse_args()
    binaries = [args.earlier or build_commit(args.commit), args.yaogc or build_working_tree()]
    os.environ.pop("YAOGC_CODE", None)

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        serial_adder = scratch / "serial-adder.scd"
        serial_adder.write_text(SERIAL_ADDER)
        program = scratch / "difference.rs"
        program.write_text("pub fn circuit(garbler: u8, evaluator: u8) -> u8 { garbler - evaluator }")

        # Each case comes with the name that both sides must give, if they may refuse it.
        checks: list[tuple[Case, str | None]] = [
            *((case, None) for scheme in SCHEMES for case in cases_under(scheme, serial_adder)),
            *((case, None) for case in other_cases()),
            (arithmetic(["-c", str(program)], 8, 3, operator.sub), "compiler revision"),
            # No answer is right: a side that asks for this must never settle for less.
            (Case(["-c", "gt"], Party(["1"]), Party(["2"]), ["never"], ["--adversary", "malicious"]), "--adversary"),
        ]
        count = 0
        for case, refusal in checks:
            for ended in meetings(case, binaries, scratch):
                count += 1
                if not (is_right(ended, case) or (refusal and is_refused_by_name(ended, refusal))):
                    report = "\n".join(f"exit {side.code}: {side.stdout[:200]}{side.stderr}" for side in ended)
                    sys.exit(f"compatibility: {' '.join(case.options)} went wrong\n{report}")
    print(f"compatibility: {count} meetings with {args.commit} went as they should")


if __name__ == "__main__":
    main()
