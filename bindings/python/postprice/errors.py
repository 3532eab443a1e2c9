# SPDX-License-Identifier: MIT
"""One exception for each cause that the library reports."""

from __future__ import annotations

from typing import Sequence


class Error(Exception):
    """The base of them all, and the exception for a cause that is newer than this package."""

    status: int = -1
    """The C library's pp_status."""
    placed: Sequence[int] = ()
    """After Scheduler.place_all(): the machines of the jobs placed before the failure."""
    records: int = 0
    """After Scheduler.replay(): the number of good records before the fault."""
    used: int = 0
    """After Scheduler.replay(): their length in bytes."""


class NullError(Error):
    """A required pointer is NULL."""
    status = 1


class NoMemoryError(Error, MemoryError):
    """An allocation failed."""
    status = 2


class ArgumentError(Error, ValueError):
    """An option, a selector or a setting is out of range."""
    status = 3


class UnknownSchemeError(Error, ValueError):
    """No scheme has this name."""
    status = 4


class ModelError(Error, ValueError):
    """The scheme, model, job or call do not fit each other."""
    status = 5


class MachineCountError(Error, ValueError):
    """No machines, too many, or an array of another length."""
    status = 6


class SpeedError(Error, ValueError):
    """A speed is not positive and finite."""
    status = 7


class SizeError(Error, ValueError):
    """A size or a time is negative, NaN, infinite or not set."""
    status = 8


class PriceError(Error, ValueError):
    """A price or a rate is NaN or out of range."""
    status = 9


class OverflowError(Error):
    """A time would exceed 1e301."""
    status = 10


class NoMachineError(Error):
    """No open machine can take the job."""
    status = 11


class StaleError(Error):
    """The scheduler has changed since the posting: post again."""
    status = 12


class ForeignError(Error):
    """The posting is another scheduler's, or a freed one's."""
    status = 13


class NotPostedError(Error):
    """The posting holds no prices yet."""
    status = 14


class MachineError(Error, ValueError):
    """No machine has this number."""
    status = 15


class ClosedError(Error):
    """The machine is closed in this round."""
    status = 16


class ForbiddenError(Error):
    """The job cannot run on this machine."""
    status = 17


class NotBestError(Error):
    """Another machine costs the job less."""
    status = 18


class ClockError(Error, ValueError):
    """The time is not finite, or is before the clock."""
    status = 19


class TicketError(Error, ValueError):
    """The ticket is unknown, or its job was already reported."""
    status = 20


class MachineStateError(Error):
    """The machine has been removed."""
    status = 21


class BufferError(Error):
    """The buffer is too small."""
    status = 22


class TruncatedError(Error, ValueError):
    """The stored data ends too early."""
    status = 23


class CorruptError(Error, ValueError):
    """The stored data is damaged, or is not of this kind."""
    status = 24


class NewerFormatError(Error):
    """The stored data needs a later release."""
    status = 25


class MismatchError(Error):
    """A journal record does not follow from those before it."""
    status = 26


class JournalError(Error):
    """A write to the journal has failed."""
    status = 27


class CallbackError(Error):
    """The host-written scheme is missing."""
    status = 28


class ReenteredError(Error):
    """A callback tried to change the scheduler that called it."""
    status = 29


class DeadlineError(Error):
    """No place would end the job by its deadline."""
    status = 30
