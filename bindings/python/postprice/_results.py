# SPDX-License-Identifier: MIT
"""The tuples that calls return."""

from __future__ import annotations

from typing import NamedTuple


class Terms(NamedTuple):
    """Every machine's load and price. A closed machine's price is math.inf."""

    loads: list[float]
    prices: list[float]


class MachineTerms(NamedTuple):
    """One machine's load and price."""

    load: float
    price: float


class Offer(NamedTuple):
    """A machine on which a job that runs for `time` costs load + price + time * (1 + rate)."""

    machine: int
    load: float
    price: float
    rate: float


class Quote(NamedTuple):
    """A job's expected wait and running time at its best place, and what it is charged there."""

    wait: float
    time: float
    charge: float


class Submission(NamedTuple):
    """Where a job was placed or started, and the ticket with which to report its end."""

    machine: int
    ticket: int


class QueuedJob(NamedTuple):
    """A job that holds a ticket. In the unrelated model `size` is its time."""

    ticket: int
    size: float
