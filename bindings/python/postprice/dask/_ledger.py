"""Gives ready tasks a worker and a ticket, and takes both back.

A task is priced only when it is ready to run, and is pinned only until it leaves its worker. So no
pin is left to keep a task waiting for a worker that has gone.
"""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Iterable

import distributed
from distributed.scheduler import TaskState, WorkerState

from .. import Scheduler
from ._fleet import Fleet, is_amount, logger

OUTCOMES = ("priced", "finished", "erred", "cancelled", "moved")
_OUTCOME_OF_STATE = {"memory": "finished", "erred": "erred"}
REASONS = ("no_size", "bad_size", "restricted", "no_worker", "worker_deaths", "other")

# Dask blames a death on every task sent to the worker, and we send whole queues. So we take the
# blame for this many, and then leave the task to Dask, in case it is the killer.
FORGIVEN_DEATHS = 2


class Pin(set[str]):
    """A worker restriction that is ours, not the user's."""

    def copy(self) -> set[str]:
        # Dask's shuffle saves a copy, to restore long after the placement has ended.
        return set()


@dataclass
class Placement:
    size: float
    suspicious: int
    worker: WorkerState
    ticket: int | None


class Ledger:
    def __init__(self, dask: distributed.Scheduler, prices: Scheduler) -> None:
        self._dask = dask
        self._prices = prices
        self._epoch = time.monotonic()
        self._deaths: dict[TaskState, int] = {}
        self._deferred: set[TaskState] = set()
        self._failures: set[type[Exception]] = set()
        self.placements: dict[TaskState, Placement] = {}
        self.fleet = Fleet(dask, prices, self.placements)
        self.counts = dict.fromkeys(OUTCOMES, 0)
        self.unpriced = dict.fromkeys(REASONS, 0)

    def advance(self) -> None:
        self._prices.advance(time.monotonic() - self._epoch)

    def on_transition(self, task: TaskState, finish: str) -> None:
        if finish == "processing":
            if task not in self.placements:
                self._count_unpriced(task)
            return
        if task in self.placements:
            self.release(task, _OUTCOME_OF_STATE.get(finish, "cancelled"))
        if finish == "waiting":
            self._place_if_ready(task)
        elif finish == "memory" and task.dependents:
            ready = [dependent for dependent in task.dependents if not dependent.waiting_on]
            for dependent in _by_priority(ready):
                self._place_if_ready(dependent)
        elif finish == "released":
            self._deferred.discard(task)
        elif finish == "forgotten":
            self._deferred.discard(task)
            self._deaths.pop(task, None)

    def release(self, task: TaskState, outcome: str) -> None:
        placement = self.placements.pop(task)
        # The user may have restricted the task since.
        if isinstance(task.worker_restrictions, Pin):
            task.worker_restrictions = set()
        if task.suspicious >= placement.suspicious:
            self._deaths[task] = self._deaths.get(task, 0) + 1
        task.suspicious = placement.suspicious
        self.counts[outcome] += 1
        if placement.ticket is not None:
            self.advance()
            spend = self._prices.cancel if outcome == "cancelled" else self._prices.finish
            spend(placement.ticket)

    def release_all(self) -> None:
        tasks = list(self.placements)
        for task in tasks:
            self.release(task, "cancelled")
        self._requeue(task for task in tasks if task.state == "no-worker")

    def place_again(self, tasks: list[TaskState]) -> None:
        """Prices these tasks anew, in order. The caller moves those whose worker has changed."""
        self.advance()
        for task in reversed(tasks):
            placement = self.placements[task]
            if placement.ticket is not None:
                self._prices.cancel(placement.ticket)
                placement.ticket = None
        for task in tasks:
            placement = self.placements[task]
            choice = self._submit(placement.size)
            if choice is None:
                self.release(task, "cancelled")
            else:
                placement.worker, placement.ticket = choice
                task.worker_restrictions = Pin((placement.worker.address,))

    def place_deferred(self) -> None:
        """Prices the tasks that became ready with no worker, unless Dask has placed them since."""
        if self._deferred and self.fleet.has_open_thread():
            tasks, self._deferred = self._deferred, set()
            self._requeue(task for task in tasks if task.state in ("queued", "no-worker"))

    def _requeue(self, tasks: Iterable[TaskState]) -> None:
        # Dask takes the last recommendation first.
        keys = [task.key for task in reversed(_by_priority(tasks))]
        self._dask.transitions(dict.fromkeys(keys, "waiting"), f"postprice-{time.time()}")

    def _place_if_ready(self, task: TaskState) -> None:
        if task.state != "waiting" or task.waiting_on:
            return
        if task in self.placements:
            self.release(task, "cancelled")
        if self._obstacle(task):
            return
        self.fleet.follow_if_changed()
        self.advance()
        size = float(task.annotations["size"])
        choice = self._submit(size)
        if choice is not None:
            self._pin(task, Placement(size, task.suspicious, *choice))
        elif not self.fleet.has_open_thread():
            self._deferred.add(task)

    def _pin(self, task: TaskState, placement: Placement) -> None:
        self.placements[task] = placement
        self.counts["priced"] += 1
        task.worker_restrictions = Pin((placement.worker.address,))
        # In advance, since Dask fails a task before it reports the death.
        task.suspicious -= 1

    def _submit(self, size: float) -> tuple[WorkerState, int] | None:
        try:
            machine, ticket = self._prices.submit(size)
        except Exception as error:  # A host-written scheme may raise anything.
            if type(error) not in self._failures and self.fleet.has_open_thread():
                self._failures.add(type(error))
                logger.warning("Leaving a task to Dask (said once for each cause): %r", error)
            return None
        return self.fleet.owner(machine), ticket

    def _obstacle(self, task: TaskState) -> str | None:
        size = task.annotations.get("size") if task.annotations else None
        if size is None:
            return "no_size"
        if not is_amount(size):
            return "bad_size"
        if (
            task.worker_restrictions or task.host_restrictions or task.resource_restrictions
            or task.loose_restrictions or task.actor
        ):
            return "restricted"
        if self._deaths and self._deaths.get(task, 0) >= FORGIVEN_DEATHS:
            return "worker_deaths"
        return None

    def _count_unpriced(self, task: TaskState) -> None:
        reason = self._obstacle(task) or ("no_worker" if task in self._deferred else "other")
        self._deferred.discard(task)
        self.unpriced[reason] += 1


def _by_priority(tasks: Iterable[TaskState]) -> list[TaskState]:
    return sorted(tasks, key=lambda task: task.priority or ())
