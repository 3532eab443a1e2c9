"""Mirrors Dask's workers as the library's machines, one for each thread."""

from __future__ import annotations

import logging
import math
import numbers
from dataclasses import dataclass, field
from typing import Any, Collection

import distributed
from distributed.scheduler import TaskState, WorkerState

from .. import Scheduler

logger = logging.getLogger("distributed.postprice")

# Seconds after which a task that has no ticket closes the thread that it runs on.
UNPRICED_GRACE = 1.0


def is_amount(value: Any) -> bool:
    """Whether this is a finite number, not below 0."""
    is_number = isinstance(value, (float, int, numbers.Real)) and not isinstance(value, bool)
    return is_number and bool(0 <= value < 1e308)


@dataclass
class Member:
    """One worker's machines, of which the first `open_threads` are active."""

    machines: list[int] = field(default_factory=list)
    open_threads: int = 0
    stated_speed: str = ""
    speed: float = 1.0


class Fleet:
    def __init__(
        self, dask: distributed.Scheduler, prices: Scheduler, priced: Collection[TaskState]
    ) -> None:
        """`prices` has one machine, which waits drained for the first worker."""
        self._dask = dask
        self._prices = prices
        self._priced = priced
        self._members: dict[WorkerState, Member] = {}
        self._owners: dict[int, WorkerState] = {}
        # The library never forgets a machine, so those of departed workers are used again.
        self._vacant = [0]
        prices.set_state(0, "drained")
        self.running: set[WorkerState] = set()
        self.placements_outdated = False
        """Whether a worker has started, stopped or changed speed since tasks were placed."""

    def owner(self, machine: int) -> WorkerState:
        return self._owners[machine]

    def has_open_thread(self) -> bool:
        return any(member.open_threads for member in self._members.values())

    def follow_if_changed(self) -> None:
        """Dask has no hook for a pause, and re-places a dead worker's tasks before it tells us."""
        if self.running != self._dask.running:
            self.follow()

    def follow(self) -> None:
        workers = self._dask.workers
        for worker in [w for w in self._members if workers.get(w.address) is not w]:
            self._dismiss(worker)
        for worker in workers.values():
            member = self._members.get(worker) or self._enrol(worker)
            self._follow_speed(worker, member)
            self._open(member, self._free_threads(worker))
        if self.running != self._dask.running:
            self.running = set(self._dask.running)
            self._outdate_placements()

    def describe(self) -> dict[str, dict[str, Any]]:
        try:
            loads, prices = self._prices.post_prices().read()
        except Exception:  # No machine is open, or a host-written scheme has failed.
            loads, prices = self._prices.loads(), [math.inf] * self._prices.machines
        return {
            worker.address: {
                "speed": member.speed,
                "loads": [loads[machine] for machine in member.machines],
                "prices": [prices[machine] for machine in member.machines],
            }
            for worker, member in self._members.items()
        }

    def _outdate_placements(self) -> None:
        self.placements_outdated = bool(self._priced)

    def _enrol(self, worker: WorkerState) -> Member:
        member = self._members[worker] = Member()
        for _ in range(worker.nthreads):
            machine = self._vacant.pop() if self._vacant else self._add_drained_machine()
            member.machines.append(machine)
            self._owners[machine] = worker
        return member

    def _add_drained_machine(self) -> int:
        machine = self._prices.add_machine()
        self._prices.set_state(machine, "drained")
        return machine

    def _dismiss(self, worker: WorkerState) -> None:
        member = self._members.pop(worker)
        self._open(member, 0)
        for machine in member.machines:
            del self._owners[machine]
        self._vacant += member.machines

    def _follow_speed(self, worker: WorkerState, member: Member) -> None:
        stated = worker.resources.get("speed", 1)
        if repr(stated) == member.stated_speed:
            return
        member.stated_speed = repr(stated)
        if not is_amount(stated) or not 1e-100 <= stated <= 1e100:
            logger.warning("Worker %s states the speed %r; taking 1", worker.address, stated)
            stated = 1
        member.speed = float(stated)
        for machine in member.machines:
            self._prices.set_speed(machine, member.speed)
        self._outdate_placements()

    def _free_threads(self, worker: WorkerState) -> int:
        if worker not in self._dask.running:
            return 0
        taken = sum(
            seconds > UNPRICED_GRACE and task not in self._priced
            for task, seconds in occupying(worker).items()
        )
        return max(worker.nthreads - taken, 0)

    def _open(self, member: Member, threads: int) -> None:
        while member.open_threads < threads:
            self._prices.set_state(member.machines[member.open_threads], "active")
            member.open_threads += 1
        while member.open_threads > threads:
            self._prices.set_state(member.machines[member.open_threads - 1], "drained")
            member.open_threads -= 1


def occupying(worker: WorkerState) -> dict[TaskState, float]:
    """The tasks that held a thread at the last heartbeat and have not ended, with their seconds."""
    return {
        task: seconds
        for task, seconds in worker.executing.items()
        if task.processing_on is worker and task not in worker.long_running
    }
