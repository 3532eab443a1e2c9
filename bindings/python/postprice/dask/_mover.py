"""Prices waiting tasks anew when the plan no longer fits the cluster.

Pins keep Dask's work stealing, which knows no speeds, away from our tasks. So it falls to us to
feed a worker that joins, to relieve one that pauses, and to free tasks behind one that hangs.
"""

from __future__ import annotations

import collections
import time

import distributed
from distributed.scheduler import TaskState, WorkerState

from ._fleet import occupying
from ._ledger import Ledger, Pin, Placement

# Seconds for which a thread may idle while tasks wait elsewhere.
IDLE_GRACE = 1.0
# After a pass we rest this many times its length, so that a long backlog cannot hog the scheduler.
REST_FACTOR = 20


class Mover:
    def __init__(self, dask: distributed.Scheduler, ledger: Ledger) -> None:
        self._dask = dask
        self._ledger = ledger
        # Its handshake with the worker moves a task only if it has not started.
        self._stealing = dask.extensions.get("stealing")
        self._last_full = self._rest_until = time.monotonic()
        self._moving: dict[TaskState, Placement] = {}

    def tick(self) -> None:
        if self._stealing is None or any(task in self._stealing.in_flight for task in self._moving):
            return
        self._settle_moves()
        start = time.monotonic()
        if not self._ledger.placements or not any(map(_has_idle_thread, self._dask.running)):
            self._last_full = start
        fleet = self._ledger.fleet
        due = fleet.placements_outdated or start - self._last_full > IDLE_GRACE
        if due and start >= self._rest_until and fleet.has_open_thread():
            fleet.placements_outdated = False
            self._move_waiting_tasks()
            self._last_full = end = time.monotonic()
            self._rest_until = end + REST_FACTOR * (end - start)

    def _settle_moves(self) -> None:
        moving, self._moving = self._moving, {}
        for task, placement in moving.items():
            worker = placement.worker
            if task.processing_on is worker or worker in (task.who_has or ()):
                self._ledger.counts["moved"] += 1
            elif self._ledger.placements.get(task) is placement:
                # It had started, so its ticket is on the wrong machine.
                self._ledger.release(task, "cancelled")

    def _move_waiting_tasks(self) -> None:
        assert self._stealing is not None
        tasks = self._waiting_tasks()
        self._ledger.place_again(tasks)
        for task in tasks:
            placement = self._ledger.placements.get(task)
            if placement is not None and placement.worker is not task.processing_on:
                self._stealing.move_task_request(task, task.processing_on, placement.worker)
                self._moving[task] = placement

    def _waiting_tasks(self) -> list[TaskState]:
        queues = collections.defaultdict(list)
        for task in self._ledger.placements:
            if task.processing_on is not None and isinstance(task.worker_restrictions, Pin):
                queues[task.processing_on].append(task)
        waiting = {task for item in queues.items() for task in self._not_started(*item)}
        return [task for task in self._ledger.placements if task in waiting]

    def _not_started(self, worker: WorkerState, queue: list[TaskState]) -> list[TaskState]:
        """A guess, since heartbeats lag: threads not known to be busy have the oldest tasks."""
        started = occupying(worker)
        unknown = max(worker.nthreads - len(started), 0) if worker in self._dask.running else 0
        return [task for task in queue if task not in started][unknown:]


def _has_idle_thread(worker: WorkerState) -> bool:
    return len(worker.processing) - len(worker.long_running) < worker.nthreads
