"""A relay on loopback that is as slow as a real link."""

import asyncio
import subprocess
from dataclasses import dataclass

from .jobs import Job, free_port

ROUND_TRIP = 0.040
USUAL_MEGABITS = 100


@dataclass
class Flight:
    """Bytes on their way through the relay."""

    due: float
    # How many flights, each waiting for the one before, end in this one.
    depth: int
    data: bytes


@dataclass
class End:
    """One party, as the relay sees it."""

    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter
    bytes_sent: int = 0
    depth_heard: int = 0
    last_heard: float = 0.0


@dataclass
class Relayed:
    # From the connection until its last byte arrived.
    seconds: float
    busier_direction_bytes: int
    round_trips: float


async def carry(sender: End, receiver: End, megabits: int) -> None:
    """One direction of the slow link."""
    clock = asyncio.get_running_loop().time
    in_flight: asyncio.Queue[Flight | None] = asyncio.Queue()

    async def arrive() -> None:
        while flight := await in_flight.get():
            await asyncio.sleep(flight.due - clock())
            receiver.depth_heard = max(receiver.depth_heard, flight.depth)
            receiver.last_heard = clock()
            receiver.writer.write(flight.data)
            await receiver.writer.drain()

    arriving = asyncio.create_task(arrive())
    link_free = 0.0
    while data := await sender.reader.read(1 << 16):
        sender.bytes_sent += len(data)
        link_free = max(link_free, clock()) + 8 * len(data) / (megabits * 1e6)
        in_flight.put_nowait(Flight(link_free + ROUND_TRIP / 2, sender.depth_heard + 1, data))
        await asyncio.sleep(link_free - clock() - 0.01)
    in_flight.put_nowait(None)
    await arriving


async def through_slow_link(job: Job, garbler_listens: bool = True, megabits: int = USUAL_MEGABITS) -> Relayed:
    done: asyncio.Future[Relayed] = asyncio.Future()

    async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        near = End(reader, writer)
        far = End(*await asyncio.open_connection("127.0.0.1", listen_port))
        started = asyncio.get_running_loop().time()
        await asyncio.gather(carry(near, far, megabits), carry(far, near, megabits))
        done.set_result(
            Relayed(
                seconds=max(near.last_heard, far.last_heard) - started,
                busier_direction_bytes=max(near.bytes_sent, far.bytes_sent),
                round_trips=max(near.depth_heard, far.depth_heard) / 2,
            )
        )

    async with await asyncio.start_server(relay, "127.0.0.1", 0) as server:
        listen_port = free_port()
        listening, connecting = job.commands(listen_port, server.sockets[0].getsockname()[1], garbler_listens)
        listener = await asyncio.create_subprocess_exec(*listening, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        assert listener.stderr
        await listener.stderr.readline()
        connector = await asyncio.create_subprocess_exec(*connecting, stdout=subprocess.DEVNULL)
        if await connector.wait() or await listener.wait():
            raise SystemExit("a run through the relay failed")
        return await done
