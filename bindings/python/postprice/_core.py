# SPDX-License-Identifier: MIT
"""What a scheduler and its postings share: the handle, its lock and the steps of a round."""

from __future__ import annotations

import contextlib
import ctypes
import os
import threading
import weakref
from typing import Any, Callable, Iterable

from . import _batch, errors
from ._callbacks import Callbacks, HostScheme
from ._convert import check, check_values, error_for
from ._handles import JobHandle, PostingHandle, SchedulerHandle
from ._job import Job, describe
from ._library import COUNTS, lib
from ._options import make_options


class Core:
    """Owns a C scheduler. Every call on it, or on one of its postings, holds `lock`."""

    def __init__(self, scheme: HostScheme | None) -> None:
        # Re-entrant, since a callback may read its scheduler.
        self.lock = threading.RLock()
        self.handle: SchedulerHandle | None = SchedulerHandle()
        self.callbacks = Callbacks(scheme)
        # Handles kept for reuse. A call removes the pair that it uses, so that a call made from
        # one of its callbacks gets another.
        self._spares: list[tuple[PostingHandle, JobHandle]] = []
        _cores.add(self)

    def live_handle(self) -> SchedulerHandle:
        handle = self.handle
        if not handle:
            raise ValueError("the scheduler is closed")
        return handle

    def close(self) -> None:
        with self.lock:
            self.handle = None

    def save(self) -> bytes:
        size = ctypes.c_size_t()
        with self.lock:
            self.read(lib.pp_scheduler_save, None, 0, size)
            buffer = ctypes.create_string_buffer(size.value)
            self.read(lib.pp_scheduler_save, buffer, len(buffer), size)
        return buffer.raw

    def restore(self, snapshot: bytes) -> None:
        handle, options = SchedulerHandle(), make_options(self.callbacks)
        check(lib.pp_scheduler_restore(handle, snapshot, len(snapshot), options))
        self.handle = handle

    def recover_from_fork(self) -> None:
        """In a forked child, ends a call that another thread, which is now gone, was making."""
        if self.lock.acquire(blocking=False):
            self.lock.release()
            return
        self.lock = threading.RLock()
        # The library runs under the interpreter lock, so only a callback can have been cut short.
        # The C scheduler would then refuse changes for ever, but it can still be copied. The
        # journal is left to the parent, which is writing it.
        if self.handle and self.callbacks.can_run():
            snapshot = self.save()
            self.callbacks = Callbacks(self.callbacks.scheme)
            self.restore(snapshot)

    def read(self, function: Callable[..., int], *arguments: Any) -> None:
        """Makes a call on the scheduler that cannot call back."""
        with self.lock:
            status = function(self.live_handle(), *arguments)
        if status:
            raise error_for(status)

    def read_posting(self, function: Callable[..., int], *arguments: Any) -> None:
        with self.lock:
            self.live_handle()
            status = function(*arguments)
        if status:
            raise error_for(status)

    def change(self, function: Callable[..., int], *arguments: Any) -> None:
        """Makes a call on the scheduler that may call back."""
        with self.lock:
            if self.callbacks.can_run():
                status = self.callbacks.run(function, self.live_handle(), *arguments)
            else:
                status = function(self.live_handle(), *arguments)
        if status:
            raise error_for(status)

    def count(self, name: str) -> int:
        value = ctypes.c_uint64()
        self.read(lib.pp_scheduler_get_count, COUNTS.index(name), value)
        return value.value

    def ask_agent(
        self, function: Callable[..., int], posting: PostingHandle, job: Job | float, *outputs: Any
    ) -> None:
        with self.lock:
            spare = self._describe(job)
            self.read_posting(function, posting, spare[1], *outputs)
            self._spares.append(spare)

    def commit(
        self, posting: PostingHandle, job: Job | float, machine: int, ticket: ctypes.c_uint64 | None
    ) -> None:
        with self.lock:
            spare = self._describe(job)
            self.change(lib.pp_commit, posting, spare[1], machine, ticket)
            self._spares.append(spare)

    def play_round(self, job: Job | float, ticket: ctypes.c_uint64 | None) -> int:
        machine = ctypes.c_size_t()
        with self.lock:
            if not (isinstance(job, Job) or self.callbacks.can_run()):
                size = ctypes.c_double(job)
                status = lib.pp_scheduler_place(self.live_handle(), size, 1, machine, ticket, None)
                if status:
                    raise error_for(status, f"{job!r:.200}")
                return machine.value
            posting, described = spare = self._describe(job)
            if self.callbacks.can_run():
                self.change(lib.pp_post_prices, posting)
                self.read_posting(lib.pp_agent_choose, posting, described, machine)
                self.change(lib.pp_commit, posting, described, machine, ticket)
            else:
                handle = self.live_handle()
                check(
                    lib.pp_post_prices(handle, posting)
                    or lib.pp_agent_choose(posting, described, machine)
                    or lib.pp_commit(handle, posting, described, machine.value, ticket)
                )
            self._spares.append(spare)
        return machine.value

    def play_rounds(self, jobs: Iterable[Job | float]) -> list[int]:
        check_values(jobs)
        sizes = _batch.view_of_doubles(jobs)
        if sizes is None:
            jobs = jobs if type(jobs) is list else list(jobs)
            sizes = _batch.pack(jobs)
        with self.lock:
            # The library could not stop between rounds for what an observer raises, or for close().
            if not sizes or self.callbacks.can_run():
                return self._play_one_by_one(list(jobs))
            status, placed = _batch.place(self.live_handle(), sizes)
            if not status:
                return placed
            if not placed:
                self._check_jobs(list(jobs))  # Raises an error that names the job at fault.
        error = error_for(status)
        error.placed = placed
        raise error

    def _play_one_by_one(self, jobs: list[Job | float]) -> list[int]:
        self._check_jobs(jobs)
        placed: list[int] = []
        try:
            for job in jobs:
                placed.append(self.play_round(job, None))
        except errors.Error as error:
            error.placed = placed
            raise
        return placed

    def _check_jobs(self, jobs: list[Job | float]) -> None:
        """Raises for the first job that is malformed, and places none."""
        self.live_handle()
        if not jobs:
            return
        posting = PostingHandle.new()
        self.change(lib.pp_post_prices, posting)
        for job in jobs:
            # The open machines and their queues may differ by the time that the job's round comes.
            with contextlib.suppress(errors.NoMachineError, errors.DeadlineError):
                self.ask_agent(lib.pp_agent_choose, posting, job, ctypes.c_size_t())

    def _describe(self, job: Job | float) -> tuple[PostingHandle, JobHandle]:
        """Gives a spare pair of handles, with the job described in the second."""
        if isinstance(job, Job) and job._mask_length is not None:
            machines = self.count("machines")
            if job._mask_length < machines:
                detail = f"a mask of {job._mask_length} for {machines} machines"
                raise error_for(errors.MachineCountError.status, detail)
        spare = self._spares.pop() if self._spares else (PostingHandle.new(), JobHandle.new())
        describe(spare[1], job)
        return spare


_cores: weakref.WeakSet[Core] = weakref.WeakSet()


def _recover_from_fork() -> None:
    for core in list(_cores):
        core.recover_from_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_recover_from_fork)
