# SPDX-License-Identifier: MIT
"""Decides which tasks are better left to Dask, and warns when sizes are missing."""

from __future__ import annotations

import logging
import numbers
from typing import Any

import distributed
from distributed.scheduler import TaskState

logger = logging.getLogger("distributed.postprice")

# Nothing is counted under no_worker or worker_deaths, but programs may read them.
REASONS = (
    "no_size", "bad_size", "restricted", "rescheduled", "costly_inputs", "other", "no_worker",
    "worker_deaths", "no_gain",
)

# A larger size could overflow the library's times when a speed changes.
MAX_SIZE = 1e100
# Pricing is taken to gain these shares of a task's time, and of the difference between its times on
# the slowest and the fastest worker.
GAIN_FROM_SIZES = 0.01
GAIN_FROM_SPEEDS = 0.25
# Seconds that even the smallest input needs to come from another worker.
FETCH_SECONDS = 0.002

# We warn after this many tasks in a row have no size: at the start, and once some have had one.
UNSIZED_AT_FIRST = 2
UNSIZED_LATER = 100
MISSING_SIZES = (
    "postprice: tasks arrive without a usable size, so none is being priced. Bags, arrays and data "
    "frames lose annotations when their graph is optimised: put dask.annotate(size=...) around "
    "compute() or persist()."
)


def is_amount(value: Any) -> bool:
    """Whether this is a finite number, not below 0."""
    is_number = isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool)
    return is_number and bool(0 <= value < 1e308)


def stated_size(task: TaskState) -> Any:
    return task.annotations.get("size") if task.annotations else None


def is_restricted(task: TaskState) -> bool:
    """Whether the user, or Dask itself, has a say in where the task runs."""
    return bool(
        task.worker_restrictions or task.host_restrictions or task.loose_restrictions or task.actor
    )


def fetch_seconds(dask: distributed.Scheduler, task: TaskState) -> float:
    """The seconds that a task's inputs need to travel. Tasks share the cost of a shared one."""
    workers = len(dask.workers)
    shares = {
        source: min(1, workers / len(source.dependents))
        for source in task.dependencies if len(source.who_has or ()) < workers
    }
    size = sum(source.get_nbytes() * share for source, share in shares.items())
    return float(FETCH_SECONDS * max(shares.values(), default=0) + size / dask.bandwidth)


def reason_not_to_price(
    dask: distributed.Scheduler, task: TaskState, paces: tuple[float, float] | None
) -> str | None:
    """`paces` are the slowest and fastest of the workers that could run the task, if any could."""
    size = stated_size(task)
    if not is_amount(size):
        return "no_size" if size is None else "bad_size"
    if size > MAX_SIZE:
        return "other"
    if is_restricted(task) or (task.resource_restrictions and paces is None):
        return "restricted"
    if paces is None or not (task.dependencies or task.dependents):
        return None
    longest, shortest = (float(size) / pace for pace in paces)
    gain = GAIN_FROM_SIZES * shortest + GAIN_FROM_SPEEDS * (longest - shortest)
    if task.dependencies and fetch_seconds(dask, task) > gain:
        return "costly_inputs"
    # A chain of such tasks stays where it starts, so its first size says nothing of its load.
    if gain < FETCH_SECONDS and any(len(later.dependencies) == 1 for later in task.dependents):
        return "no_gain"
    return None


class MissingSizes:
    """Warns the log and the clients, once, if tasks keep arriving without sizes."""

    def __init__(self) -> None:
        self._unsized_to_go = UNSIZED_AT_FIRST
        self._warned = False

    def note_arrival(self, task: TaskState) -> None:
        sized = is_amount(stated_size(task))
        self._unsized_to_go = UNSIZED_LATER if sized else self._unsized_to_go - 1

    def warn_if_due(self, dask: distributed.Scheduler) -> None:
        if self._unsized_to_go <= 0 and not self._warned:
            self._warned = True
            logger.warning(MISSING_SIZES)
            # Clients turn this topic into a Python warning.
            dask.log_event("warn", MISSING_SIZES)
