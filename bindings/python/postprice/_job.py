# SPDX-License-Identifier: MIT
"""What one job needs."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Iterable

from ._convert import check_values, doubles, error_for, is_boolean, real, size_t
from ._handles import JobHandle
from ._library import lib


@dataclass(frozen=True, init=False)
class Job:
    """Job(size), Job(size, allowed=machines) or Job(times=time_on_each_machine).

    `allowed` lists machine numbers, or is a mask with a bool for each machine.
    Wherever a job is wanted, a plain number stands for Job(number).
    """

    size: float | None
    allowed: tuple[int, ...] | None
    times: tuple[float, ...] | None

    def __init__(
        self,
        size: float | None = None,
        *,
        allowed: Iterable[int] | None = None,
        times: Iterable[float] | None = None,
    ) -> None:
        if (size is None) == (times is None) or (times is not None and allowed is not None):
            raise TypeError("a job has a size, a size and allowed machines, or times")
        check_values(times)
        assign = object.__setattr__
        assign(self, "size", None if size is None else real(size))
        assign(self, "allowed", None if allowed is None else _machine_numbers(allowed))
        assign(self, "times", None if times is None else tuple(map(real, times)))


def _machine_numbers(allowed: Iterable[int]) -> tuple[int, ...]:
    if isinstance(allowed, Mapping):
        # Its keys are machine numbers, and a value of False excludes its key.
        allowed = [key for key, value in allowed.items() if not is_boolean(value) or value]
    check_values(allowed)
    entries = tuple(allowed)
    if set(map(type, entries)) <= {int} or not any(map(is_boolean, entries)):
        return tuple(map(size_t, entries))
    if not all(map(is_boolean, entries)):
        raise TypeError("allowed has machine numbers or a bool for each machine, but not both")
    return tuple(machine for machine, entry in enumerate(entries) if entry)


def describe(handle: JobHandle, job: Job | float) -> None:
    """Copies a job into the library's description of one."""
    if not isinstance(job, Job):
        status = lib.pp_job_set_size(handle, real(job))
    elif job.times is not None:
        status = lib.pp_job_set_times(handle, doubles(job.times), len(job.times))
    elif job.allowed is not None:
        allowed = (ctypes.c_size_t * len(job.allowed))(*job.allowed)
        status = lib.pp_job_set_restricted(handle, job.size, allowed, len(allowed))
    else:
        status = lib.pp_job_set_size(handle, job.size)
    if status:
        raise error_for(status, f"{job!r:.200}")
