# SPDX-License-Identifier: MIT
"""Calls from the library back into Python: host-written schemes and journals.

No exception can cross C. Each is stored, the callback reports failure, and the exception is raised
once the library has returned.
"""

from __future__ import annotations

import abc
import ctypes
import functools
import importlib
import io
import threading
from types import FrameType
from typing import Any, Callable, Collection, Iterable, NamedTuple, Protocol

from . import errors
from ._convert import check, doubles, error_for
from ._handles import SchedulerHandle
from ._library import MODELS, OBSERVE_FN, PRICE_FN, READ_FN, WRITE_FN, Model, lib

# The wrappers in `signal` cost several times a whole round.
_signal = importlib.import_module("_signal")


class HostScheme(abc.ABC):
    """A pricing scheme written in Python. Pass an instance as a Scheduler's `scheme`."""

    models: Collection[Model] = MODELS
    """The machine models that it serves."""

    @abc.abstractmethod
    def price(self, loads: list[float]) -> Iterable[float]:
        """Gives each machine's price for the next round; math.inf closes a machine."""

    def observe(self, machine: int, time: float) -> None:
        """Learns of a commit that has succeeded: the job takes `time` on `machine`."""


class RatedScheme(HostScheme):
    """A HostScheme that also charges for running time."""

    @abc.abstractmethod
    def rate(self, loads: list[float]) -> Iterable[float]:
        """Gives each machine's charge for a unit of time. It runs after price()."""


class Readable(Protocol):
    def read(self, size: int, /) -> bytes:
        ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None:
        ...


class Callbacks:
    """The context of one scheduler's callbacks."""

    def __init__(self, scheme: HostScheme | None) -> None:
        self.scheme = scheme
        self.journals: list[Journal] = []
        self.error: BaseException | None = None

    def can_run(self) -> bool:
        return self.scheme is not None or bool(self.journals)

    def set_journal(self, handle: SchedulerHandle, file: Writable | None) -> None:
        journal = None if file is None else Journal(file, self)
        wanted = [] if journal is None else [journal]
        # Whatever interrupts this call, the context that the library points to stays alive.
        self.journals += wanted
        write = NO_WRITE if journal is None else WRITE
        check(self.run(lib.pp_scheduler_set_journal, handle, write, journal))
        self.journals = wanted

    def run(self, function: Callable[..., int], *arguments: Any) -> int:
        """Makes a library call that may call back, and raises what a callback raised."""
        outer, self.error = self.error, None
        try:
            status = self._run_without_sigint(function, arguments)
            if self.error is not None:
                raise self.error
            return status
        finally:
            self.error = outer

    def _run_without_sigint(self, function: Callable[..., int], arguments: tuple[Any, ...]) -> int:
        """Keeps Ctrl-C from striking as a callback starts, where no `try` can catch it.

        ctypes would drop the KeyboardInterrupt and give the library an arbitrary result.
        """
        handler = _signal.getsignal(_signal.SIGINT)
        if not callable(handler) or threading.get_ident() != threading.main_thread().ident:
            return function(*arguments)
        postponed = []

        def postpone(number: int, frame: FrameType | None) -> None:
            if frame is not None and frame.f_globals is globals():
                postponed.append(number)
            else:
                handler(number, frame)

        _signal.signal(_signal.SIGINT, postpone)
        try:
            return function(*arguments)
        finally:
            if _signal.getsignal(_signal.SIGINT) is postpone:
                _signal.signal(_signal.SIGINT, handler)
            if postponed:
                handler(postponed[0], None)


class Journal:
    """The context of one journal's callback."""

    def __init__(self, file: Writable, callbacks: Callbacks) -> None:
        if isinstance(file, io.TextIOBase) or not hasattr(file, "write"):
            raise TypeError(f"a journal goes to a binary file, as from open(path, 'wb'): {file!r}")
        self.write = file.write
        self.callbacks = callbacks
        self.torn = False

    def append(self, record: bytes) -> None:
        if self.torn:
            raise error_for(errors.JournalError.status, "start a new journal, or stop this one")
        # Records after a part of one could never be read.
        self.torn = True
        while record:
            written = self.write(record)
            if not written:
                raise error_for(errors.JournalError.status, f"write() returned {written}")
            record = record[written:]
        self.torn = False


class Source(NamedTuple):
    """The context of the callback that reads a journal."""

    file: Readable
    callbacks: Callbacks


def _post(method: str, callbacks: Callbacks, loads: Any, values: Any, machines: int) -> int:
    try:
        posted = doubles(getattr(callbacks.scheme, method)(loads[:machines]))
        if len(posted) != machines:
            raise error_for(
                errors.MachineCountError.status, f"{len(posted)} {method}s for {machines} machines"
            )
        ctypes.memmove(values, posted, ctypes.sizeof(posted))
        return 0
    except BaseException as error:
        callbacks.error = error
        return 1


def _observe(callbacks: Callbacks, machine: int, time: float) -> None:
    try:
        assert callbacks.scheme is not None
        callbacks.scheme.observe(machine, time)
    except BaseException as error:
        callbacks.error = callbacks.error or error


def _write(journal: Journal, address: int, size: int) -> int:
    try:
        journal.append((ctypes.c_char * size).from_address(address).raw)
        return 0
    except BaseException as error:
        journal.callbacks.error = error
        return 1


def _read(source: Source, address: int, capacity: int, size: Any) -> int:
    try:
        piece = bytes(memoryview(source.file.read(capacity)))
        if len(piece) > capacity:
            raise error_for(errors.JournalError.status, f"read({capacity}) gave {len(piece)} bytes")
        ctypes.memmove(address, piece, len(piece))
        size[0] = len(piece)
        return 0
    except BaseException as error:
        source.callbacks.error = error
        return 1


PRICE = PRICE_FN(functools.partial(_post, "price"))
RATE = PRICE_FN(functools.partial(_post, "rate"))
READ = READ_FN(_read)
OBSERVE = OBSERVE_FN(_observe)
WRITE = WRITE_FN(_write)
NO_WRITE = WRITE_FN(0)
