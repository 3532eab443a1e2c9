# SPDX-License-Identifier: MIT
"""Holds each priced task on the scheduler until a thread is free for it, or nearly so.

The planner chooses among priced tasks. This module tells it which threads are free, sends the tasks
that it starts, and shares the workers with the tasks that Dask places:

- Dask's queued tasks and ours take turns by priority.
- An unpriced task on a worker closes one of its threads to the planner.
- A worker gets no more root tasks than Dask would give it, which limits their memory.
"""

from __future__ import annotations

import asyncio
import math
import time
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Mapping

import distributed
from distributed.scheduler import TaskState, WorkerState

from .. import Scheduler
from . import _triage
from ._fleet import Fleet
from ._planner import NO_NEED, Job, Need, Planner
from ._queue import Queue
from ._speeds import FIRST_ERROR

# No task keeps a thread for less than this, whatever its size says.
MIN_SECONDS = 0.001
# A thread's next task is sent this long before the present one should end, to hide the time that
# messages take, provided that the end can be foreseen as closely as that.
LEAD_SECONDS = 0.015
# No end is foreseen more closely than this share of the task's time.
MIN_ERROR = 0.01
# A task that is this late is no longer about to end, and Dask may steal what waits behind it.
LATE_SECONDS = 0.05


@dataclass(eq=False)
class Run:
    """A job that has been sent to a worker. It has no ticket once it has nearly ended."""

    job: Job
    seconds: float
    lead: float | None
    """How long before its end its thread gets the next task, if at all."""
    protected_until: float
    """Till when it is kept from Dask's work stealing, which knows no speeds."""
    end: float = 0.0
    """When it should end, by time.monotonic()."""


class Dispatcher:
    def __init__(
        self, dask: distributed.Scheduler, scheduler: Scheduler, is_attached: Callable[[], bool]
    ) -> None:
        self._dask = dask
        self._stealing = dask.extensions.get("stealing")
        self._loop = asyncio.get_running_loop()
        self.is_attached = is_attached
        self.planner: Planner = Planner(
            scheduler, lambda *query: self.fleet.can_serve(*query), self._start, self._refuse
        )
        self.fleet: Fleet = Fleet(dask, self.planner)
        self.jobs: dict[TaskState, Job] = {}
        """The priced tasks, held or sent."""
        self._sent_to: dict[Job, WorkerState] = {}
        # Each worker's runs, in the order of sending.
        self._runs: dict[WorkerState, list[Run]] = {}
        # The workers to look at again, and those that have threads closed by unpriced tasks.
        self._changed: set[WorkerState] = set()
        self._blocked: dict[WorkerState, int] = {}
        # The workers that have just been sent an unpriced task less urgent than a held one.
        self._overtaken: set[WorkerState] = set()
        self._will_serve = False
        self._seceded: set[TaskState] = set()
        self._refused: TaskState | None = None
        self._failures: set[type[Exception]] = set()
        self.counts = dict.fromkeys(("priced", "finished", "erred", "cancelled"), 0)
        self.unpriced = dict.fromkeys(_triage.REASONS, 0)
        self._queue = Queue(dask, self)

    def close(self) -> None:
        """Spends every ticket, and leaves the held tasks to Dask."""
        self._queue.close()
        tasks = list(self.jobs)
        for task in tasks:
            self._allow_stealing(task)
            self._end(task, "cancelled")
        if self._dask.status.name != "closing":
            self._queue.make_ready_again(tasks)

    # What Dask tells us

    def claim(self, task: TaskState) -> bool:
        """Makes a job of a ready task, or counts why not. Tells whether it must be queued."""
        # Caution lengthens the fast workers' queues, which in a graph would fill memory. So a task
        # that others wait for ends it, until no priced task is left.
        cautious = self.fleet.cautious
        if _triage.stated_size(task) is not None:
            was_cautious = cautious if self.jobs else self.planner.is_for_batches
            cautious = was_cautious and not task.dependents
        if self.fleet.is_outdated() or cautious != self.fleet.cautious:
            self.fleet.cautious = cautious
            self.update_fleet()
        paces = self.fleet.pace_range(_need(task))
        reason = _triage.reason_not_to_price(self._dask, task, paces)
        if reason is None and task.key == self._queue.rescheduling:
            reason = "rescheduled"  # The same prices would send it back to the same worker.
        if reason is None and task is self._refused:
            reason = "other"
        if reason is None:
            size = max(float(_triage.stated_size(task)), MIN_SECONDS * (paces[0] if paces else 1))
            rank = self._rank(task, size, self._queue.is_root(task))
            job = self.jobs[task] = Job(task, size, _need(task), rank)
            self.planner.add(job)
            self.counts["priced"] += 1
        else:
            self.unpriced[reason] += 1
            # Alone, Dask would have filled every free slot before this root task came.
            if not (self.planner.first_held() and self._queue.is_root(task)):
                return False
        self._serve_soon()
        return True

    def on_transition(
        self, task: TaskState, start: str, finish: str, report: Mapping[str, Any]
    ) -> None:
        if finish == "processing" and task.processing_on:
            self._changed.add(task.processing_on)
            held = None if task in self.jobs else self.planner.first_held()
            if held and held.rank[0] < _dask_order(task, False)[0]:
                self._overtaken.add(task.processing_on)
        if start == "queued":
            self._queue.unpriced.discard(task)
        if start == "processing":
            worker = self._dask.workers.get(report.get("worker", ""))
            if worker is not None:
                self._changed.add(worker)
                # A task that has seceded spent its time waiting for others.
                if finish == "memory" and task not in self._seceded:
                    self._learn(worker, task, report.get("startstops") or ())
            self._seceded.discard(task)
        if task not in self.jobs:
            if finish == "queued":
                self._queue.unpriced.add(task)
        elif finish not in ("queued", "processing"):
            self._end(task, {"memory": "finished", "erred": "erred"}.get(finish, "cancelled"))
            if finish != "memory":
                self._serve_soon()

    def on_secede(self, task: TaskState) -> None:
        self._seceded.add(task)
        if task in self.jobs:
            self._end(task, "finished")
        self._serve_soon(task.processing_on)

    def update_fleet(self) -> None:
        """Catches up with the workers, and sorts the backlog again once their speeds are known."""
        knew_speeds = self.fleet.knows_speeds
        self.fleet.update()
        if self.planner.is_for_batches and self.fleet.knows_speeds and not knew_speeds:
            for job in self.jobs.values():
                if job.ticket is None and job not in self._sent_to:
                    self.planner.remove(job)
                    job.rank = self._rank(job.task, job.size, job.rank[1])
                    self.planner.add(job)
        self._changed.update(self.fleet.members)
        for worker in self._blocked.keys() - self.fleet.members.keys():
            del self._blocked[worker]

    def tick(self) -> None:
        """Catches up with what Dask does not report, and with tasks that are late."""
        self.update_fleet()
        now = time.monotonic()
        for worker, runs in self._runs.items():
            for run in runs:
                if run.job.task.processing_on is not worker:
                    self.planner.remove(run.job)  # Dask has stolen it.
                elif now > run.protected_until:
                    run.protected_until = math.inf
                    self._allow_stealing(run.job.task)
        # Dask has its own ways to report tasks whose resources have left the cluster.
        homeless = [need for need in self.planner.needs() if not self.fleet.pace_range(need)]
        if homeless:
            self._queue.make_ready_again([t for t, j in self.jobs.items() if j.need in homeless])
        self.serve()

    # Giving out tasks

    def serve(self) -> None:
        """Gives a task to every thread that should have one now."""
        if self.fleet.is_outdated():
            self.update_fleet()
        while True:
            self._send_unpriced()
            changed, self._changed = self._changed & self.fleet.members.keys(), set()
            for worker in changed:
                self._open_free_threads(worker)
            self.planner.plan()
            if self.planner.first_held():
                self._fill_idle_threads_with_unpriced()
                self._queue_behind_unpriced()
                for worker in changed:
                    self._free_a_thread_early(worker)
            if not self._changed:
                self._overtaken.clear()
                return

    def _serve_soon(self, changed: WorkerState | None = None) -> None:
        """Serves once Dask has handled the present messages, so that a batch is seen whole."""
        def serve() -> None:
            self._will_serve = False
            if self.is_attached():
                self.serve()

        if changed is not None:
            self._changed.add(changed)
        if not self._will_serve:
            self._will_serve = True
            self._loop.call_soon(serve)

    def _send_unpriced(self) -> None:
        """Lets Dask fill free slots from its queue, up to the first task that ours precede."""
        while self._queue.unpriced and self._dask.idle_task_count:
            task, held = self._queue.unpriced.peek(), self.planner.first_held()
            if held and _dask_order(held.task, held.rank[1]) < _dask_order(task, True):
                return
            self._queue.unpriced.discard(task)
            self._queue.send(task, None)

    def _fill_idle_threads_with_unpriced(self) -> None:
        """A thread that no priced task wants may run a later one from Dask's queue."""
        for machine in list(self.planner.idle) if self._queue.unpriced else ():
            worker = self.fleet.owners[machine]
            if self._queue.unpriced and worker in self._dask.idle_task_count:
                self._queue.send(self._queue.unpriced.pop(), worker)

    def _open_free_threads(self, worker: WorkerState) -> None:
        """Closes an idle thread for each task on the worker that the planner does not expect."""
        now, is_running = time.monotonic(), worker in self._dask.running
        expected = sum(
            run.job.ticket is not None or now < run.end + LATE_SECONDS
            for run in self._runs.get(worker, ()) if run.job.task.processing_on is worker
        )
        others = len(worker.processing) - len(worker.long_running) - expected
        self._blocked.pop(worker, None)
        if others > 0 and is_running:
            self._blocked[worker] = others
        for machine in reversed(self.fleet.members[worker].machines):
            is_busy = machine in self.planner.running
            self.planner.set_open(machine, is_running and (is_busy or others <= 0))
            others -= not is_busy

    def _queue_behind_unpriced(self) -> None:
        """Lets priced tasks wait on workers whose threads might never come free for them.

        These have unpriced tasks waiting, keep getting less urgent ones, or are all that there is.
        Dask would send ours too.
        """
        held = self.planner.first_held()
        if not held or not self._blocked or self.planner.able(self.planner.idle, held.need):
            return
        nothing_open = not self.planner.able(self.planner.open, held.need)
        machines = [
            machine for worker, others in self._blocked.items()
            if nothing_open or others > worker.nthreads or worker in self._overtaken
            if not held.rank[1] or worker in self._dask.idle_task_count
            for machine in self.fleet.members[worker].machines if machine not in self.planner.open
        ]
        if machines:
            for machine in machines:
                self.planner.set_open(machine, True)
            self.planner.plan()
            for machine in self.planner.idle.intersection(machines):
                self.planner.set_open(machine, False)

    def _free_a_thread_early(self, worker: WorkerState) -> None:
        """Spends the ticket of a task that is about to end, if Dask would send the worker more.

        Dask would not while a thread is idle. The task might be waiting for the very one that we
        send behind it, and work stealing cannot be relied on to part them.
        """
        if self.planner.idle or worker not in self._dask.idle_task_count:
            return
        now = time.monotonic()
        for run in self._runs.get(worker, ()):
            if run.job.ticket and run.lead and run.end - run.lead <= now < run.end + LATE_SECONDS:
                self.planner.remove(run.job, finished=True)
                self._changed.add(worker)
                return

    # What the planner asks for

    def _start(self, job: Job) -> None:
        """Sends a task to the worker that owns its machine."""
        task, worker, now = job.task, self.fleet.owners[job.machine], time.monotonic()
        if _triage.is_restricted(task) or _need(task) != job.need or task.state != "queued":
            self._leave_to_dask(task)  # It was changed while we held it.
            return
        seconds = job.size / self.fleet.members[worker].pace
        error = FIRST_ERROR if self.fleet.speeds.error is None else self.fleet.speeds.error
        lead = LEAD_SECONDS + (_triage.fetch_seconds(self._dask, task) if task.dependencies else 0)
        is_foreseeable = seconds * max(error, MIN_ERROR) < lead
        self._sent_to[job], runs = worker, self._runs.setdefault(worker, [])
        begin = max([now, *(run.end for run in runs if run.job.machine == job.machine)])
        runs.append(Run(job, seconds, lead if is_foreseeable else None, begin + LATE_SECONDS))
        self._expect_start(runs[-1], begin)
        self._queue.send(task, worker)
        if self._stealing is not None:
            self._stealing.remove_key_from_stealable(task)

    def _refuse(self, job: Job, error: Exception) -> None:
        if type(error) not in self._failures:
            self._failures.add(type(error))
            _triage.logger.warning("Leaving a task to Dask (said once for each cause): %r", error)
        self._leave_to_dask(job.task)

    # Jobs

    def _rank(self, task: TaskState, size: float, is_root: bool) -> tuple[Any, ...]:
        """Dask's order, but the tasks of one batch that no other waits for go longest first."""
        priority, is_root, generation, *place = _dask_order(task, is_root)
        if task.dependents:
            return priority, is_root, generation, 1, 0, *place
        # Until speeds are known, the longest might go to the slowest worker.
        length = size if self.planner.is_for_batches and self.fleet.knows_speeds else 0
        # One that has inputs goes early, since it frees their memory.
        return priority, is_root, generation, 0 if task.dependencies else 2, -length, *place

    def _expect_start(self, run: Run, start: float) -> None:
        """Sets when a run should end, and a timer for its thread's next task."""
        run.end = max(run.end, start + run.seconds)
        if run.lead is not None and (delay := run.end - run.lead - time.monotonic()) > 0:
            self._loop.call_later(delay, self._serve_soon, self._sent_to[run.job])

    def _allow_stealing(self, task: TaskState) -> None:
        if self._stealing is not None and task.processing_on:
            self._stealing.recalculate_cost(task)

    def _leave_to_dask(self, task: TaskState) -> None:
        """Ends a held task's job, and lets Dask place the task."""
        self._end(task, "cancelled")
        self._refused = task
        self._queue.make_ready_again([task])
        self._refused = None

    def _end(self, task: TaskState, outcome: str) -> None:
        """Forgets a task's job, held or sent, and counts it under `outcome`."""
        job = self.jobs.pop(task)
        self.counts[outcome] += 1
        self.planner.remove(job, finished=outcome != "cancelled")
        worker = self._sent_to.pop(job, None)
        if worker is not None:
            self._changed.add(worker)
            runs = [run for run in self._runs.pop(worker) if run.job is not job]
            if runs:
                self._runs[worker] = runs
            # A task that was sent early to this thread can start only now.
            for run in [run for run in runs if run.job.machine == job.machine][:1]:
                self._expect_start(run, time.monotonic())

    def _learn(self, worker: WorkerState, task: TaskState, spans: Iterable[Any]) -> None:
        size = _triage.stated_size(task)
        if _triage.is_amount(size):
            seconds = sum(s["stop"] - s["start"] for s in spans if s["action"] == "compute")
            self.fleet.speeds.observe(worker, float(size), seconds)


def _need(task: TaskState) -> Need:
    return frozenset(task.resource_restrictions.items()) if task.resource_restrictions else NO_NEED


def _dask_order(task: TaskState, is_root: bool) -> tuple[Any, ...]:
    """The user's priority, then tasks that Dask never queues, then Dask's own order."""
    priority, *rest = task.priority or (0, 0)
    return (priority, is_root, *(rest or [0]))
