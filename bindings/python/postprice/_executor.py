# SPDX-License-Identifier: MIT
"""A concurrent.futures.Executor that orders its calls by the scheme "pooled".

Each backend is a machine, and each call is a job with a ticket. When the scheduler starts a job,
one of our threads runs the call, or hands it to its backend and waits. Whoever removes a call from
`_waiting` must spend its ticket and settle its future. No future is settled under the lock, since
that runs the user's callbacks.
"""

from __future__ import annotations

import contextlib
import contextvars
import copy
import functools
import itertools
import logging
import math
import os
import threading
import time
import weakref
from concurrent import futures
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Any, Callable, Hashable, Iterable, TypeVar

from . import errors
from ._job import Job
from ._scheduler import Scheduler

_T = TypeVar("_T")

# Until a first call has ended, a unit of size is taken to need this many seconds.
FIRST_GUESS = 0.001
# A kind's last time is evidence against a deadline until this many times as long has passed.
EVIDENCE_LIFE = 10
MAX_KINDS = 10_000
# The library's limit for a machine.
MAX_SLOTS = 1 << 20
# The scheduler's clock moves at most once in this many seconds.
CLOCK_STEP = 0.0001


@dataclass(frozen=True)
class Backend:
    """An executor that is given up to `slots` calls at once, or None for threads of our own."""

    executor: futures.Executor | None
    slots: int
    speed: float = 1.0
    labels: str | Iterable[Hashable] = ()


class _Future(futures.Future):  # type: ignore[type-arg]
    withdraw: Callable[[], None] | None = None
    found_free_slot = False

    def cancel(self) -> bool:
        cancelled, withdraw = super().cancel(), self.withdraw
        if cancelled and withdraw:
            withdraw()
        return cancelled


class Executor(futures.Executor):
    """Like ThreadPoolExecutor, but it learns each function's time and lets short calls go first.

    With `backends` it runs calls on those, and on threads of its own only if `max_workers` is set.
    """

    def __init__(
        self, max_workers: int | None = None, thread_name_prefix: str = "",
        initializer: Callable[..., object] | None = None, initargs: Iterable[Any] = (), *,
        backends: Iterable[Backend] = (),
    ) -> None:
        fleet = list(backends)
        if not all(isinstance(backend, Backend) for backend in fleet):
            raise TypeError("give each of the backends as Backend(executor, slots)")
        if max_workers is None and not fleet:
            max_workers = min(32, (os.cpu_count() or 1) + 4)
        if max_workers is not None:
            fleet.append(Backend(None, min(max_workers, MAX_SLOTS)))
        if any(backend.slots <= 0 for backend in fleet):
            raise ValueError("max_workers must be greater than 0, and so must a backend's slots")
        setup = None if initializer is None else functools.partial(initializer, *initargs)
        self._pool = _Pool(fleet, thread_name_prefix or f"postprice-{next(_numbers)}", setup)
        self._traits: tuple[tuple[str, Any], ...] = ()

    def options(
        self, *, kind: Hashable = None, size: float | None = None, tenant: Hashable = None,
        weight: float | None = None, deadline: float | None = None,
        labels: str | Iterable[Hashable] | None = None, width: int | None = None,
    ) -> Executor:
        """Gives an executor on the same workers whose calls have these traits, besides ours."""
        given = dict(
            kind=_number(kind), size=None if size is None else size * FIRST_GUESS,
            tenant=_number(tenant), weight=weight, deadline=deadline, width=width,
            labels=None if labels is None else self._pool.bits_of(labels),
        )
        view = copy.copy(self)
        view._traits += tuple(trait for trait in given.items() if trait[1] is not None)
        return view

    def set_share(self, tenant: Hashable, share: float) -> None:
        """Sets a tenant's share of the workers, relative to the default of 1."""
        self._pool.scheduler.set_share(_number(tenant) or 0, share)

    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> futures.Future[_T]:
        """Queues a call. If it cannot meet its deadline, the future has a DeadlineError at once."""
        return self._pool.submit(_job(_kind_of(fn), self._traits), (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait, cancel_futures)


class _Pool:
    """What an executor shares with those that options() gives."""

    def __init__(self, fleet: list[Backend], name: str, setup: Callable[[], object] | None) -> None:
        # This import fails once the main thread has ended, and that of the package must not.
        from concurrent.futures.thread import BrokenThreadPool

        self.setup_error = BrokenThreadPool(
            "a thread's initializer failed, so the executor is not usable")
        labels = [_names(backend.labels) for backend in fleet]
        self._bits = {label: 1 << n for n, label in enumerate(set().union(*labels))}
        if len(self._bits) > 64:
            raise ValueError("the backends have more than 64 different labels")
        self.scheduler = Scheduler([backend.speed for backend in fleet], "pooled")
        for machine, backend in enumerate(fleet):
            self.scheduler.set_slots(machine, backend.slots)
            self.scheduler.set_labels(machine, self.bits_of(labels[machine]))
            _finish_before_exit_of(type(backend.executor).__module__)
        self._executors = [backend.executor for backend in fleet]
        self._slots = sum(backend.slots for backend in fleet)
        self._name, self._setup = name, setup
        self._lock = threading.RLock()
        self._waiting: dict[int, tuple[_Future, Job, Any]] = {}
        # For each kind, when its last call ended, and its seconds for each unit of size.
        self._last_runs: dict[int | str, tuple[float, float]] = {}
        self._threads: list[threading.Thread] = []
        self._started: SimpleQueue[tuple[_Pool, int, int] | None] = SimpleQueue()
        # An entry for each free thread, which adds its own without the lock.
        self._free: list[None] = []
        # The jobs that the scheduler has started. While they fill all slots, it need not be asked.
        self._running: set[int] = set()
        self._now = 0.0
        self._closed = _exiting.is_set()
        self._broken: RuntimeError | None = None
        weakref.finalize(self, self._started.put, None)
        _pools.add(self)

    def bits_of(self, labels: str | Iterable[Hashable]) -> int:
        try:
            return sum(self._bits[label] for label in _names(labels))
        except KeyError as label:
            raise errors.NoMachineError(f"no backend has the label {label}") from None

    def submit(self, job: Job, call: Any) -> _Future:
        future = _Future()
        with self._lock:
            if self._closed:
                raise RuntimeError("cannot schedule new futures after shutdown")
            if not self._threads:
                # A process pool forks at its first call, which is safest before we have threads.
                for machine in range(len(self._executors)):
                    self._probe(machine)
                self._add_thread()
                self._free.append(None)
            self._advance()
            try:
                ticket = self._admit(job)
            except errors.NoMachineError:
                if self._broken:
                    raise copy.copy(self._broken) from None
                raise
            if ticket:
                future.withdraw = functools.partial(self._withdraw, ticket)
                self._waiting[ticket] = future, job, call
                self._dispatch()
                future.found_free_slot = ticket in self._running
                return future
        future.set_exception(errors.DeadlineError(f"the call would not end in {job.deadline:g} s"))
        return future

    def shutdown(self, wait: bool, cancel: bool) -> None:
        with self._lock:
            self._closed = True
            # A call that never had to wait counts as running, even if its thread has yet to wake.
            unwanted = [self._take(ticket) for ticket, (future, _, _) in list(self._waiting.items())
                        if cancel and not future.found_free_slot]
            self._dispatch()
        for future, _, _ in unwanted:
            future.cancel()
            future.set_running_or_notify_cancel()
        if wait:
            if threading.current_thread() in self._threads:
                raise RuntimeError("a call cannot wait for its own executor to shut down")
            for thread in self._threads:
                thread.join()

    def run(self, ticket: int, machine: int) -> None:
        """Runs a call that the scheduler has started, unless it has been withdrawn since."""
        with self._lock:
            future, job, call = self._waiting.pop(ticket, (None, None, None))
        if future and job and call and future.set_running_or_notify_cancel():
            future.withdraw, begun = None, time.monotonic()
            result, error = self._call(machine, *call)
            del call
            self._finish(ticket, job, time.monotonic() - begun)
            if error is None:
                future.set_result(result)
            else:
                future.set_exception(error)
            del future, error  # The error's traceback keeps this frame.
        else:
            with self._lock:
                if ticket in self._running:
                    self._cancel(ticket)
                    self._dispatch()
        self._free.append(None)

    def retire(self, machines: Iterable[int], error: RuntimeError) -> None:
        """Gives up broken backends, and fails the waiting calls that no other can run."""
        with self._lock:
            self._advance()
            self._broken = copy.copy(error)  # Without the traceback, which holds this pool.
            for machine in machines:
                if self.scheduler.state(machine) != "removed":
                    self.scheduler.set_state(machine, "removed")
            lost = [ticket for ticket, (_, job, _) in self._waiting.items() if not self._fits(job)]
            calls = [self._take(ticket) for ticket in lost]
            self._dispatch()
        for future, _, _ in calls:
            if future.set_running_or_notify_cancel():
                future.set_exception(error)

    def _call(self, machine: int, fn: Any, args: Any, kwargs: Any) -> tuple[Any, Any]:
        """Gives the call's result and its exception."""
        executor, accepted = self._executors[machine], False
        try:
            if executor is None:
                return fn(*args, **kwargs), None
            inner, accepted = executor.submit(fn, *args, **kwargs), True
            return inner.result(), None
        except BaseException as error:
            # The call itself may have raised this, so the backend is asked.
            if isinstance(error, futures.BrokenExecutor) or not accepted:
                if refusal := self._probe(machine):
                    self.retire([machine], refusal)
            return None, error
        finally:
            fn = args = kwargs = inner = None  # type: ignore[assignment]

    def _probe(self, machine: int) -> RuntimeError | None:
        """Gives the error with which a backend refuses any call, if it is broken or shut down."""
        try:
            if (executor := self._executors[machine]) is not None:
                executor.submit(int)
        except RuntimeError as refusal:
            return refusal
        return None

    def _finish(self, ticket: int, job: Job, seconds: float) -> None:
        with self._lock:
            self._advance()
            self.scheduler.finish(ticket)
            self._running.remove(ticket)
            if len(self._last_runs) >= MAX_KINDS:
                self._last_runs.clear()
            self._last_runs[job.kind] = self._now, seconds / (job.size or math.inf)
            self._dispatch()

    def _withdraw(self, ticket: int) -> None:
        # A finalizer or a signal handler may cancel in the midst of a change. run() then cleans up.
        if self._lock._is_owned():  # type: ignore[attr-defined]
            return
        with self._lock:
            if ticket not in self._waiting:
                return
            call = self._take(ticket)
            self._dispatch()
        call[0].set_running_or_notify_cancel()

    # The methods below need the lock.

    def _advance(self) -> None:
        if (now := time.monotonic()) - self._now > CLOCK_STEP:
            self.scheduler.advance(now)
            self._now = now

    def _admit(self, job: Job) -> int | None:
        """Gives a ticket, or None if the job would be late.

        A kind whose time is overestimated would never run again, and so never be corrected. So a
        job that is refused for its own time alone is judged by its kind's last run, if recent.
        """
        if job.deadline < 0:
            return None
        try:
            return self.scheduler.submit(job).ticket
        except errors.DeadlineError:
            trial = replace(job, deadline=math.inf)
        quote = self.scheduler.post_prices().quote(trial)
        ended, rate = self._last_runs.get(job.kind, (0, 0))
        seconds = rate * (job.size or 0)
        if self._now - ended > EVIDENCE_LIFE * seconds:
            seconds = 0
        if quote.wait + seconds < job.deadline < quote.time:
            return self.scheduler.submit(trial).ticket
        return None

    def _fits(self, job: Job) -> bool:
        with contextlib.suppress(errors.NoMachineError):
            self.scheduler.post_prices().choose(replace(job, deadline=math.inf))
            return True
        return False

    def _cancel(self, ticket: int) -> None:
        self._advance()
        self.scheduler.cancel(ticket)
        self._running.discard(ticket)

    def _take(self, ticket: int) -> tuple[_Future, Job, Any]:
        self._cancel(ticket)
        self._waiting[ticket][0].withdraw = None
        return self._waiting.pop(ticket)

    def _dispatch(self) -> None:
        """Hands the calls that should start to threads, and ends those once none is left."""
        while self._waiting and len(self._running) < self._slots:
            start = self.scheduler.dispatch()
            if start is None:
                break
            self._started.put((self, start.ticket, start.machine))
            self._running.add(start.ticket)
            if self._free:
                self._free.pop()
            elif len(self._threads) < self._slots:
                # If the system gives no more threads, the call waits for one that we have.
                with contextlib.suppress(RuntimeError):
                    self._add_thread()
        if self._closed and not self._waiting:
            self._started.put(None)

    def _add_thread(self) -> None:
        thread = threading.Thread(
            target=_serve, name=f"{self._name}_{len(self._threads)}",
            args=(self._started, self._setup, weakref.ref(self)),
        )
        thread.start()
        self._threads.append(thread)


def _serve(
    started: SimpleQueue[tuple[_Pool, int, int] | None], setup: Callable[[], object] | None,
    owner: weakref.ref[_Pool],
) -> None:
    """A thread's life. It holds its pool only during a call, so an unused pool can be collected."""
    try:
        if setup:
            setup()
    except BaseException as cause:
        logging.getLogger("concurrent.futures").critical("Exception in initializer:", exc_info=True)
        if pool := owner():
            error = copy.copy(pool.setup_error)
            error.__cause__ = cause
            pool.retire(range(pool.scheduler.machines), error)
        del pool
    while start := started.get():
        _Pool.run(*start)
        del start
    started.put(None)


def _names(labels: str | Iterable[Hashable]) -> set[Hashable]:
    return {labels} if isinstance(labels, str) else set(labels)


def _number(name: Hashable) -> int | None:
    """Gives a name's number, which is never 0. Python gives -1 the hash of -2."""
    return None if name is None else hash((name, name == -1)) % (1 << 64) or 1


def _kind_of(fn: Any) -> int:
    """Callables are of one kind if they run the same code under the same name."""
    while isinstance(fn, functools.partial):
        # asyncio.to_thread() passes the function to Context.run().
        in_context = isinstance(getattr(fn.func, "__self__", None), contextvars.Context)
        fn = fn.args[0] if in_context and fn.args else fn.func
    name = getattr(fn, "__qualname__", None) or type(fn)
    return hash((getattr(fn, "__module__", None), name, id(getattr(fn, "__code__", None))))


@functools.lru_cache(maxsize=1024)
def _job(kind: int, traits: tuple[tuple[str, Any], ...]) -> Job:
    described: dict[str, Any] = {"size": FIRST_GUESS, "kind": _number(kind), **dict(traits)}
    return Job(**described)


@functools.lru_cache(maxsize=None)
def _finish_before_exit_of(module: str) -> None:
    """A module's executors close at exit in a hook of this sort. The last registered runs first."""
    threading._register_atexit(_finish_all)  # type: ignore[attr-defined]


def _finish_all() -> None:
    _exiting.set()
    for pool in list(_pools):
        pool.shutdown(wait=True, cancel=False)


_numbers = itertools.count()
_exiting = threading.Event()
_pools: weakref.WeakSet[_Pool] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pools.clear)
