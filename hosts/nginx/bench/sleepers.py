# SPDX-License-Identifier: MIT
"""Backends that sleep for a request's work over their speed. The work is its query, or its path."""

import asyncio
import heapq
import itertools
import multiprocessing
import os
import random
import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import cast

from nginx_server import listen


def answer(client: asyncio.WriteTransport, status: int = 200) -> None:
    client.write(b"HTTP/1.1 %d \r\nContent-Length: 0\r\n\r\n" % status)


class Sleeper:
    """Serves one request at a time in each slot, in order of arrival."""

    def __init__(self, speed: float, slots: int = 1) -> None:
        self.speed = speed
        self.listener: socket.socket = listen()
        self.free_at = [0.0] * slots

    def take(self, work: float, client: asyncio.WriteTransport) -> None:
        loop = asyncio.get_running_loop()
        # Ends follow from each other, so that late wake-ups do not add up to a lower speed.
        end = max(self.free_at[0], loop.time()) + work / self.speed
        heapq.heapreplace(self.free_at, end)
        loop.call_at(end, answer, client)


class SharingSleeper(Sleeper):
    """Shares its time equally among all the requests that it has."""

    def __init__(self, speed: float) -> None:
        super().__init__(speed)
        # The work that a request would have received had it always been here, and as of when.
        self.progress = 0.0
        self.updated = 0.0
        self.requests: list[tuple[float, int, asyncio.WriteTransport]] = []
        self.serials = itertools.count()
        self.alarm: asyncio.TimerHandle | None = None

    def take(self, work: float, client: asyncio.WriteTransport) -> None:
        self._catch_up()
        heapq.heappush(self.requests, (self.progress + work, next(self.serials), client))
        self._wake()

    def _next_end(self) -> float:
        left = self.requests[0][0] - self.progress
        return self.updated + left * len(self.requests) / self.speed

    def _catch_up(self) -> None:
        now = asyncio.get_running_loop().time()
        while self.requests and self._next_end() <= now:
            self.updated = self._next_end()
            self.progress, _, client = heapq.heappop(self.requests)
            answer(client)
        if self.requests:
            self.progress += (now - self.updated) * self.speed / len(self.requests)
        self.updated = now

    def _wake(self) -> None:
        self._catch_up()
        if self.alarm:
            self.alarm.cancel()
        if self.requests:
            self.alarm = asyncio.get_running_loop().call_at(self._next_end(), self._wake)


class BrieflyInstantSleeper(Sleeper):
    """Answers at once from the 10th to the 20th second after its first request."""

    first_at = 0.0

    def take(self, work: float, client: asyncio.WriteTransport) -> None:
        now = asyncio.get_running_loop().time()
        self.first_at = self.first_at or now
        super().take(0 if 10 <= now - self.first_at < 20 else work, client)


class CachingSleeper(Sleeper):
    """Has 60% of the answers in a cache, and takes longer over the rest for the same load."""

    def take(self, work: float, client: asyncio.WriteTransport) -> None:
        is_hit = random.Random(work).random() < 0.6
        super().take(0 if is_hit else work / 0.4, client)


class _Connection(asyncio.Protocol):
    def __init__(self, sleeper: Sleeper) -> None:
        self.sleeper = sleeper
        self.received = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.client = cast(asyncio.WriteTransport, transport)

    def data_received(self, data: bytes) -> None:
        self.received += data
        if not self.received.endswith(b"\r\n\r\n"):
            return
        path = self.received.split(None, 2)[1]
        self.received = b""
        if path == b"/events":
            self.client.write(b"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n\r\n")
        elif path.startswith(b"/status/"):
            answer(self.client, int(path.removeprefix(b"/status/")))
        else:
            self.sleeper.take(float(path[1:].rpartition(b"?")[2]), self.client)


async def _serve(sleepers: Sequence[Sleeper], seconds: float) -> None:
    os.setsid()
    loop = asyncio.get_running_loop()
    for sleeper in sleepers:
        await loop.create_server(partial(_Connection, sleeper), sock=sleeper.listener, backlog=4096)
    await asyncio.sleep(seconds)


@contextmanager
def serving(sleepers: Sequence[Sleeper], seconds: float) -> Iterator[None]:
    """Runs them all in a process with a session of its own, for at most `seconds`."""
    process = multiprocessing.get_context("fork").Process(
        target=lambda: asyncio.run(_serve(sleepers, seconds)))
    process.start()
    try:
        yield
    finally:
        process.kill()
        process.join()
