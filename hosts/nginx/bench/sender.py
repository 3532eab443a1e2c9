# SPDX-License-Identifier: MIT
"""Sends requests at set times, however many are unanswered, and times the answers."""

import asyncio
import heapq
import statistics
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

# A stall of the machine opens thousands of connections, which would use up nginx's.
MAX_IDLE = 1000
# Seconds. Catching up after a longer stall would flood the machine, so the race pauses instead.
MAX_DELAY = 0.25


class Request(NamedTuple):
    time: float
    stream: int
    text: bytes
    # The answer to expect. Only a 200 is timed.
    status: int = 200
    may_be_refused: bool = False


class Timings(NamedTuple):
    latencies: list[list[float]]
    # How late each request was sent, which shows whether the machine kept up.
    delays: list[float]
    paused: float

    def describe_delays(self) -> str:
        return (f"Requests went out {1000 * statistics.fmean(self.delays):.1f} ms late on average, "
                f"and stalls of the machine paused the race for {self.paused:.1f} s.")


class _Sender:
    def __init__(self, ports: Sequence[int]) -> None:
        self.ports = ports
        self.loop = asyncio.get_running_loop()
        self.latencies: list[list[float]] = [[] for _ in ports]
        self.idle: dict[int, list[_Connection]] = {port: [] for port in ports}
        self.connecting: set[asyncio.Task[None]] = set()
        self.unanswered = 0
        self.failure = ""

    def send(self, request: Request) -> None:
        self.unanswered += 1
        if idle := self.idle[self.ports[request.stream]]:
            idle.pop().send(request)
            return
        task = self.loop.create_task(self._connect_and_send(request))
        self.connecting.add(task)
        task.add_done_callback(self.connecting.discard)

    async def _connect_and_send(self, request: Request) -> None:
        try:
            _, connection = await self.loop.create_connection(
                lambda: _Connection(self), "127.0.0.1", self.ports[request.stream])
            connection.send(request)
        except OSError as error:
            self.failure = str(error)

    async def wait_until(self, time: float) -> None:
        # A sender that is behind must still read answers, or each request needs a new connection.
        if time > self.loop.time() or not all(self.idle.values()):
            await asyncio.sleep(time - self.loop.time())
        if self.failure:
            raise RuntimeError(f"a request failed: {self.failure}")


class _Connection(asyncio.Protocol):
    def __init__(self, sender: _Sender) -> None:
        self.sender = sender
        self.received = b""
        self.is_spare = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.WriteTransport, transport)

    def connection_lost(self, error: Exception | None) -> None:
        if not self.is_spare:
            self.sender.failure = self.sender.failure or "nginx closed the connection"

    def send(self, request: Request) -> None:
        self.request = request
        self.sent_at = self.sender.loop.time()
        self.transport.write(request.text)

    def data_received(self, data: bytes) -> None:
        self.received += data
        if b"\r\n\r\n" not in self.received:
            return
        request = self.request
        status = int(self.received.split(None, 2)[1])
        if status == 503 and request.may_be_refused:
            if not self.received.endswith(b"</html>\r\n"):
                return
        elif status != request.status:
            self.sender.failure = self.received.splitlines()[0].decode()
        self.received = b""
        if status == 200:
            self.sender.latencies[request.stream].append(self.sender.loop.time() - self.sent_at)
        self.sender.unanswered -= 1
        idle = self.sender.idle[self.sender.ports[request.stream]]
        self.is_spare = len(idle) >= MAX_IDLE
        if self.is_spare:
            self.transport.close()
        else:
            idle.append(self)


async def _send(ports: Sequence[int], streams: Sequence[Iterable[Request]],
                seconds: float) -> Timings:
    sender = _Sender(ports)
    start = sender.loop.time()
    delays = []
    paused = 0.0
    for request in heapq.merge(*streams):
        due = start + paused + request.time
        await sender.wait_until(due)
        delays.append(sender.loop.time() - due)
        paused += max(delays[-1] - MAX_DELAY, 0)
        sender.send(request)
    while sender.unanswered:
        if sender.loop.time() > start + seconds:
            raise RuntimeError(f"{sender.unanswered} requests got no answer")
        await sender.wait_until(sender.loop.time() + 0.1)
    await sender.wait_until(start)
    return Timings(sender.latencies, delays, paused)


def send(ports: Sequence[int], streams: Sequence[Iterable[Request]], seconds: float) -> Timings:
    """Sends each stream to its port. Raises if a request fails, or is open after `seconds`."""
    return asyncio.run(_send(ports, streams, seconds))
