# SPDX-License-Identifier: MIT
"""Holds tasks in Dask's state "queued", and sends each to a worker of our choice.

Dask has no hook for either, so this replaces a few methods of one scheduler object until close().
No other module does. A held task is in Dask's own queue, so the dashboard, adaptive scaling and
timeouts see it as they see any queued task. But Dask no longer takes tasks from that queue itself.
"""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING, Any, Callable, Iterable

from distributed.collections import HeapSet
from distributed.scheduler import TaskState, WorkerState

if TYPE_CHECKING:
    from ._dispatcher import Dispatcher

# What the plug-in uses of a scheduler that some releases of Dask lack.
NEEDED = """_TRANSITIONS_TABLE WORKER_SATURATION queued idle_task_count running is_rootish
    validate_queued stimulus_queue_slots_maybe_opened decide_worker_rootish_queuing_enabled"""


def check_support(dask: Any) -> None:
    missing: list[Any] = [name for name in NEEDED.split() if not hasattr(dask, name)]
    missing += {"reschedule", "long-running"} - dask.stream_handlers.keys()
    if not missing:
        missing += {("waiting", "processing"), ("memory", "released")} - {*dask._TRANSITIONS_TABLE}
    if missing:
        raise RuntimeError(f"postprice supports distributed 2022.12.1 to 2026.8.0, but this one "
                           f"lacks {', '.join(map(str, missing))}")


class Queue:
    def __init__(self, dask: Any, owner: Dispatcher) -> None:
        self._dask = dask
        self._owner = owner
        self._undo: list[Callable[[], object]] = []
        self._target: WorkerState | None = None
        self.unpriced: HeapSet[TaskState] = HeapSet(key=lambda task: task.priority)
        """The queued tasks that are Dask's to place. The owner keeps it up to date."""
        for task in dask.queued:
            self.unpriced.add(task)
        self.rescheduling: Any = None
        """The key of the task that has raised Reschedule, while Dask places it again."""

        table = dict(dask._TRANSITIONS_TABLE)
        self._replace(table, ("waiting", "processing"), self._on_ready)
        self._replace(table, ("memory", "released"), self._on_result_released)
        self._set(vars(dask), "_TRANSITIONS_TABLE", table)
        self._replace(dask.stream_handlers, "reschedule", self._on_reschedule)
        self._replace(dask.stream_handlers, "long-running", self._on_secede)
        self._override("stimulus_queue_slots_maybe_opened", lambda _, **kwargs: owner.serve())
        self._override("decide_worker_rootish_queuing_enabled", lambda own: self._target or own())
        self._override("validate_queued", self._validate)

    def close(self) -> None:
        while self._undo:
            self._undo.pop()()

    def is_root(self, task: TaskState) -> bool:
        """Whether Dask alone would queue the task until a worker has room, to save memory."""
        return (
            not math.isinf(self._dask.WORKER_SATURATION) and getattr(task, "_queueable", True)
            and bool(self._dask.is_rootish(task))
        )

    def send(self, task: TaskState, worker: WorkerState | None) -> None:
        """Sends a queued task to a running worker, or to one that Dask chooses."""
        self._target = worker
        try:
            self._transition([task], "processing")
        finally:
            self._target = None
        if self._dask.queued:
            self._dask.queued.peek()  # Only this clears departed tasks out of Dask's heap.

    def make_ready_again(self, tasks: Iterable[TaskState]) -> None:
        """Takes tasks out of the queue, and lets them arrive anew."""
        queued = [task for task in tasks if task in self._dask.queued]
        # Dask takes the last recommendation first.
        self._transition(sorted(queued, key=lambda t: t.priority or (), reverse=True), "waiting")

    def _transition(self, tasks: list[TaskState], state: str) -> None:
        self._dask.transitions({task.key: state for task in tasks}, f"postprice-{time.time()}")

    # The replacements. Each is given Dask's own function first.

    def _on_ready(self, original: Any, dask: Any, key: Any, *args: Any, **kwargs: Any) -> Any:
        task = dask.tasks[key]
        if not self._owner.claim(task):
            return original(dask, key, *args, **kwargs)
        task.state = "queued"
        dask.queued.add(task)
        return {}, {}, {}

    def _on_result_released(
        self, original: Any, dask: Any, key: Any, *args: Any, **kwargs: Any
    ) -> Any:
        """A queued task must wait again if its input is lost, which Dask 2022.12 overlooks."""
        queued = [task for task in dask.tasks[key].waiters or () if task.state == "queued"]
        recommendations, *messages = original(dask, key, *args, **kwargs)
        for task in queued:
            recommendations.setdefault(task.key, "waiting")
        return (recommendations, *messages)

    def _on_reschedule(self, original: Any, *, key: Any, **kwargs: Any) -> None:
        self.rescheduling = key
        try:
            original(key=key, **kwargs)
        finally:
            self.rescheduling = None

    def _on_secede(self, original: Any, *, key: Any, **kwargs: Any) -> None:
        original(key=key, **kwargs)
        task = self._dask.tasks.get(key)
        if task is not None and task.processing_on and task in task.processing_on.long_running:
            self._owner.on_secede(task)

    def _validate(self, original: Any, key: Any) -> None:
        """Dask's debugging checks do not expect a queued task to have restrictions."""
        task = self._dask.tasks[key]
        if not (task.resource_restrictions or task.worker_restrictions or task.host_restrictions):
            original(key)

    def _wrap(self, original: Any, replacement: Callable[..., Any]) -> Callable[..., Any]:
        """Once the plug-in is removed it hears of no transition, so Dask's own must run."""
        def call(*args: Any, **kwargs: Any) -> Any:
            if self._owner.is_attached():
                return replacement(original, *args, **kwargs)
            return original(*args, **kwargs)

        return call

    def _override(self, name: str, replacement: Callable[..., Any]) -> None:
        self._set(vars(self._dask), name, self._wrap(getattr(self._dask, name), replacement))

    def _replace(self, table: dict[Any, Any], key: Any, replacement: Callable[..., Any]) -> None:
        self._set(table, key, self._wrap(table[key], replacement))

    def _set(self, table: dict[Any, Any], key: Any, value: Any) -> None:
        earlier = table.get(key)
        self._undo.append(lambda: table.update({key: earlier}) if earlier else table.pop(key))
        table[key] = value
