# SPDX-License-Identifier: MIT
"""Decides which held task each free thread starts. Every thread is a machine of the library.

A job begins in the backlog, which is sorted by rank. A round gives it a ticket and a place in a
machine's queue, where it waits. It starts when Scheduler.next_job() names it.

Rounds are played as late as possible, when some thread has nothing to do, so that the backlog's
order decides what runs first. Only schemes that are not for batches price jobs on arrival.

The library knows neither priorities nor resources. So between calls of plan(), a job waits with a
ticket only if no held job has a higher priority or needs a resource. Other jobs get tickets just
for as long as it takes to find work for the idle threads, and then return to the backlog.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any, Callable, Collection

from distributed.collections import HeapSet
from distributed.scheduler import TaskState

from .. import Scheduler

# The name and amount of each resource that a task asks for.
Need = frozenset[tuple[str, float]]
NO_NEED: Need = frozenset()

# These schemes aim at the end of a batch.
BATCH_SCHEMES = ("guarded", "greedy", "dynamic-related", "congestion")
# These schemes' prices are the user's own, so a move must be worth them.
USER_SCHEMES = ("host", "static")
# At most this many jobs wait with a ticket, for each open machine.
MAX_WAITING = 32


@dataclass(eq=False)
class Job:
    """One attempt to run a task that has a size."""

    task: TaskState
    size: float
    need: Need
    rank: tuple[Any, ...]
    """The lowest is priced first. It begins with the user's priority, negated, and whether
    Dask would queue the task as a root task."""
    ticket: int | None = None
    machine: int = -1
    withdrawn: bool = False
    """Whether it has lost a place in a queue before."""


class Planner:
    def __init__(
        self, scheduler: Scheduler, can_serve: Callable[[int, Need, set[Need]], bool],
        start: Callable[[Job], None], refuse: Callable[[Job, Exception], None],
    ) -> None:
        """`can_serve` is Fleet.can_serve. `start` is told of a job that is to run on its machine
        now, and `refuse` of one whose round has failed."""
        self._scheduler = scheduler
        self._can_serve, self._start, self._refuse = can_serve, start, refuse
        self._epoch = time.monotonic()
        self.is_for_batches = scheduler.scheme in BATCH_SCHEMES
        self._has_user_prices = scheduler.scheme in USER_SCHEMES
        self._backlogs: dict[Need, HeapSet[Job]] = {}
        # By ticket, in the order of their rounds: the last has the lowest priority.
        self._waiting: dict[int, Job] = {}
        # During plan(), the needs of the jobs that have had their turn and did not start.
        self._ahead: set[Need] = set()
        self._speeds: dict[int, float] = {}
        self._freed: set[int] = set()
        self._active = set(range(scheduler.machines))
        self.running: dict[int, Job] = {}
        self.open: set[int] = set()
        """The machines that may be given jobs."""
        self.idle: set[int] = set()
        """The open machines that run nothing."""
        self.moves = 0

    # Machines

    def add_machine(self) -> int:
        """Gives the number of a new machine, which is closed."""
        machine = self._scheduler.add_machine()
        self._active.add(machine)
        return machine

    def set_speed(self, machine: int, speed: float) -> None:
        self._advance()
        self._scheduler.set_speed(machine, speed)
        self._speeds[machine] = speed

    def set_open(self, machine: int, is_open: bool) -> None:
        """Opens or closes a machine. The jobs that wait on a closed one return to the backlog."""
        if is_open:
            self.open.add(machine)
            if machine not in self.running:
                self.idle.add(machine)
            return
        self.open.discard(machine)
        self.idle.discard(machine)
        for ticket, _ in self._scheduler.queue(machine) if self._waiting else ():
            if ticket in self._waiting:
                self._withdraw(self._waiting[ticket])

    def able(self, machines: set[int], need: Need) -> set[int]:
        """Those of the machines that have the resources for a need."""
        if not need:
            return machines
        return {each for each in machines if self._can_serve(each, need, self._ahead)}

    def loads_and_prices(self) -> tuple[list[float], list[float]]:
        """Every machine's load and price. The open machines share the backlog by their speeds."""
        self._advance()
        loads = self._scheduler.loads()
        work = sum(job.size for backlog in self._backlogs.values() for job in backlog)
        speed = sum(self._speeds[machine] for machine in self.open)
        for machine in self.open:
            loads[machine] += work / speed
        return loads, self._prices()

    # Jobs

    def add(self, job: Job) -> None:
        if job.need not in self._backlogs:
            self._backlogs[job.need] = HeapSet(key=lambda job: job.rank)
        self._backlogs[job.need].add(job)

    def remove(self, job: Job, finished: bool = False) -> None:
        """Forgets a job, wherever it is, and spends its ticket if it has one."""
        if job.ticket is None:
            if job.need in self._backlogs:
                self._backlogs[job.need].discard(job)
                if not self._backlogs[job.need]:
                    del self._backlogs[job.need]
            return
        self._advance()
        (self._scheduler.finish if finished else self._scheduler.cancel)(job.ticket)
        if not self._waiting.pop(job.ticket, None):
            del self.running[job.machine]
            self._freed.add(job.machine)
            if job.machine in self.open:
                self.idle.add(job.machine)
        job.ticket = None

    def first_held(self) -> Job | None:
        """The job that has the best claim to a thread, of those that have not started."""
        firsts = [backlog.peek() for backlog in self._backlogs.values()]
        if self._waiting:
            firsts.append(next(iter(self._waiting.values())))
        return min(firsts, key=lambda job: job.rank) if firsts else None

    def needs(self) -> list[Need]:
        """The resources that held jobs ask for."""
        return [need for need in self._backlogs if need]

    def plan(self) -> None:
        """Starts a job on every idle machine on which one should run."""
        self._advance()
        self._withdraw_outranked()
        while self._freed:
            machine = self._freed.pop()
            if machine in self.idle and self._waiting and self._scheduler.queue(machine):
                self._start_next(machine)
        needs: set[Need] = set()
        while True:
            self._move_jobs(needs)
            job = self._next_to_price()
            if job is None:
                break
            self._play_round(job)
            if job.need and job.ticket in self._waiting:
                needs.add(job.need)
                self._ahead.add(job.need)
        self._ahead.clear()
        self._withdraw_outranked(everything=bool(needs))

    def _next_to_price(self) -> Job | None:
        if not self._backlogs or len(self._waiting) >= MAX_WAITING * len(self.open):
            return None
        firsts = sorted((each.peek() for each in self._backlogs.values()), key=lambda job: job.rank)
        if self._prices_on_arrival(firsts[0]):
            return firsts[0]
        for job in firsts:
            if self.able(self.idle, job.need):
                return job
            self._ahead.add(job.need)
        return None

    def _prices_on_arrival(self, job: Job) -> bool:
        """Whether a job gets its round although every machine is busy.

        One that others depend on does not, since Dask's order keeps few results in memory. Nor does
        one that was withdrawn: its wait would count from 0 again, and it could be passed for ever.
        """
        if self.is_for_batches or job.task.dependents or job.withdrawn or self.needs():
            return False
        return not self._waiting or next(reversed(self._waiting.values())).rank[0] == job.rank[0]

    def _play_round(self, job: Job) -> None:
        self.remove(job)
        self._offer(self.able(self.open, job.need))
        try:
            job.machine, job.ticket = self._scheduler.submit(job.size)
        except Exception as error:  # A scheme in Python may raise anything.
            self._refuse(job, error)
            return
        self._waiting[job.ticket] = job
        if job.machine in self.idle:
            self._start_next(job.machine)

    def _move_jobs(self, needs: Collection[Need]) -> None:
        """Lets idle machines take waiting jobs over, if they can serve all the jobs' needs."""
        while self._waiting and self.idle:
            self._offer(self.open)
            takers = self.idle
            for need in needs:
                takers = self.able(takers, need)
            if self._has_user_prices:
                takers = self._worth_their_price(takers)
            # If no job gains by moving to the fastest, none gains by moving to another.
            if not takers or not self._start_next(max(takers, key=self._speeds.__getitem__)):
                return

    def _worth_their_price(self, machines: set[int]) -> set[int]:
        """Those that cost less than the dearest machine on which a job waits."""
        prices, loads = self._prices(), self._scheduler.loads()
        dearest = max(loads[job.machine] + prices[job.machine] for job in self._waiting.values())
        return {machine for machine in machines if prices[machine] < dearest}

    def _start_next(self, machine: int) -> bool:
        ticket = self._scheduler.next_job(machine)
        if ticket is None:
            return False
        job = self.running[machine] = self._waiting.pop(ticket)
        self.moves += job.machine != machine
        job.machine = machine
        self.idle.remove(machine)
        self._start(job)
        return True

    def _withdraw_outranked(self, everything: bool = False) -> None:
        """Returns to the backlog the jobs that may not wait with a ticket."""
        first = self.first_held()
        everything = everything or bool(self.needs())
        while first and self._waiting:
            last = next(reversed(self._waiting.values()))
            if last.rank[0] == first.rank[0] and not everything:
                break
            self._withdraw(last)

    def _withdraw(self, job: Job) -> None:
        self.remove(job)
        job.withdrawn = True
        self.add(job)

    def _offer(self, machines: set[int]) -> None:
        """Drains all other machines, which is a restriction that every scheme can follow."""
        if machines != self._active:
            for machine in sorted(machines ^ self._active):
                self._scheduler.set_state(machine, "active" if machine in machines else "drained")
            self._active = set(machines)

    def _prices(self) -> list[float]:
        self._offer(self.open)
        try:
            return self._scheduler.post_prices().read().prices
        except Exception:  # No machine is open, or a scheme in Python has failed.
            return [math.inf] * self._scheduler.machines

    def _advance(self) -> None:
        self._scheduler.advance(time.monotonic() - self._epoch)
