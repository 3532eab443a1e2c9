# SPDX-License-Identifier: MIT
"""Mirrors Dask's workers as the planner's machines, one for each thread."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Iterable

import distributed
from distributed.scheduler import WorkerState

from ._planner import Need, Planner
from ._speeds import Speeds
from ._triage import is_amount, logger

# A learnt speed reaches the library when it has changed by this share, since a change can start
# the scheme afresh.
SPEED_TOLERANCE = 0.1
# No worker is made to look slower by more than this factor.
MAX_CAUTION = 8


@dataclass
class Member:
    """What we know of one worker."""

    machines: list[int]
    statement: str = ""
    """The repr of its resource `speed`, by which a change is noticed."""
    stated_speed: float | None = None
    speed: float = 1.0
    """As stated or learnt."""
    pace: float = math.nan
    """The size that a thread does in a second."""
    posted_pace: float = math.nan
    """The speed that the library has."""


class Fleet:
    def __init__(self, dask: distributed.Scheduler, planner: Planner) -> None:
        """The planner has one machine, which the first worker takes."""
        self._dask = dask
        self._planner = planner
        self.members: dict[WorkerState, Member] = {}
        self.owners: dict[int, WorkerState] = {}
        # The machines of departed workers are used again.
        self._vacant = [0]
        self._pace_ranges: dict[Need, tuple[float, float] | None] = {}
        self._running: set[WorkerState] = set()
        self.knows_speeds = False
        """Whether there are workers, and each has stated its speed or been timed."""
        self.cautious = False
        """Whether slow workers are made to look slower, the more so the worse sizes prove. A batch
        ends late if one of them starts a task that is far larger than it says."""
        self.speeds: Speeds[WorkerState] = Speeds()

    def is_outdated(self) -> bool:
        """Dask has no hook for a pause, and frees a dead worker's tasks before it tells us."""
        return bool(self._running != self._dask.running)

    def update(self) -> None:
        """Catches up with the workers that Dask has, and with their speeds."""
        workers = self._dask.workers
        for worker in [w for w in self.members if workers.get(w.address) is not w]:
            self._remove(worker)
        for worker in workers.values():
            self._read_speed(worker, self.members.get(worker) or self._add(worker))
        self._update_paces()
        self.knows_speeds = bool(self.members) and all(
            member.stated_speed or self.speeds.has_timed(w) for w, member in self.members.items()
        )
        self._pace_ranges.clear()
        self._running = set(self._dask.running)

    def pace_range(self, need: Need) -> tuple[float, float] | None:
        """The slowest and fastest pace of the workers that have such resources, if any has."""
        if need not in self._pace_ranges:
            paces = [member.pace for worker, member in self.members.items() if _has(worker, need)]
            self._pace_ranges[need] = (min(paces), max(paces)) if paces else None
        return self._pace_ranges[need]

    def can_serve(self, machine: int, need: Need, ahead: Iterable[Need]) -> bool:
        """Whether a task with this need may have the machine, though tasks `ahead` of it wait.

        A worker saves a resource up for one of those, or a stream of small needs would starve it.
        """
        return self._has_spare(machine, need) and all(
            self._has_spare(machine, other) for other in ahead
            if dict(other).keys() & dict(need).keys() and _has(self.owners[machine], other)
        )

    def _has_spare(self, machine: int, need: Need) -> bool:
        """Whether a task with this need could start once the machine's present job has ended."""
        worker, job = self.owners[machine], self._planner.running.get(machine)
        for name, amount in need:
            spare = worker.resources.get(name, -math.inf) - amount
            # Only priced tasks count. The worker orders the others and ours by priority.
            for other in map(self._planner.running.get, self.members[worker].machines):
                if other and other is not job:
                    spare -= dict(other.need).get(name, 0)
            if not spare >= -1e-9 * amount:
                return False
        return True

    def _add(self, worker: WorkerState) -> Member:
        member = self.members[worker] = Member([
            self._vacant.pop() if self._vacant else self._planner.add_machine()
            for _ in range(worker.nthreads)
        ])
        self.owners.update(dict.fromkeys(member.machines, worker))
        return member

    def _remove(self, worker: WorkerState) -> None:
        self.speeds.forget(worker)
        for machine in self.members.pop(worker).machines:
            self._planner.set_open(machine, False)
            del self.owners[machine]
            self._vacant.append(machine)

    def _read_speed(self, worker: WorkerState, member: Member) -> None:
        stated = worker.resources.get("speed")
        if repr(stated) == member.statement:
            return
        member.statement = repr(stated)
        if stated is not None and not (is_amount(stated) and 1e-100 <= stated <= 1e100):
            logger.warning("Worker %s states the speed %r; ignoring it", worker.address, stated)
            stated = None
        member.stated_speed, member.posted_pace = stated and float(stated), math.nan
        self.speeds.forget(worker)

    def _update_paces(self) -> None:
        unit, speeds = self.speeds.estimate({w: m.stated_speed for w, m in self.members.items()})
        fastest = max(speeds.values(), default=1)
        error = min(self.speeds.error or 0, 1) if self.cautious else 0
        for worker, member in self.members.items():
            member.speed, member.pace = speeds[worker], unit * speeds[worker]
            pace = member.pace / min(fastest / member.speed, MAX_CAUTION)**error
            if not math.isclose(pace, member.posted_pace, rel_tol=SPEED_TOLERANCE):
                member.posted_pace = pace
                for machine in member.machines:
                    self._planner.set_speed(machine, pace)


def _has(worker: WorkerState, need: Need) -> bool:
    """Whether the worker has such resources, in use or not."""
    return all(worker.resources.get(name, -math.inf) >= amount for name, amount in need)
