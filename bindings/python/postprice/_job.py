# SPDX-License-Identifier: MIT
"""What one job needs."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Iterable, cast

from . import errors
from ._convert import check_values, doubles, error_for, identifier, is_boolean, real, size_t, uint64
from ._handles import JobHandle
from ._library import lib


@dataclass(frozen=True, init=False, repr=False)
class Job:
    """Job(size), Job(size, allowed=machines) or Job(times=time_on_each_machine).

    `allowed` lists machine numbers, or is a mask with a bool for each machine.
    Wherever a job is wanted, a plain number stands for Job(number).

    The other arguments need the scheme "pooled". The size of a job with a `kind` is multiplied by
    a factor that is learnt for that kind. `deadline` counts from the commit, `labels` has the bits
    that the machine must all have, and `width` is the number of slots that the job holds.
    """

    size: float | None
    allowed: tuple[int, ...] | None
    times: tuple[float, ...] | None
    kind: int | str = 0
    tenant: int | str = 0
    weight: float = 1.0
    deadline: float = math.inf
    labels: int = 0
    width: int = 1

    # These are not fields, so they take no part in comparisons.
    _mask_length = cast("int | None", None)
    _traits = cast("tuple[tuple[str, float], ...]", ())
    """The name and C value of each trait that is not at its default."""

    def __init__(
        self,
        size: float | None = None,
        *,
        allowed: Iterable[int] | None = None,
        times: Iterable[float] | None = None,
        kind: int | str = 0,
        tenant: int | str = 0,
        weight: float = 1.0,
        deadline: float = math.inf,
        labels: int = 0,
        width: int = 1,
    ) -> None:
        if (size is None) == (times is None) or (times is not None and allowed is not None):
            raise TypeError("a job has a size, a size and allowed machines, or times")
        check_values(times)
        state = vars(self)
        state["size"] = None if size is None else real(size)
        state["allowed"] = None
        state["times"] = None if times is None else tuple(map(real, times))
        if allowed is not None:
            state["allowed"], state["_mask_length"] = _read_allowed(allowed)
        traits = (kind, tenant, weight, deadline, labels, width)
        if traits == _DEFAULTS:
            return
        for (name, (convert, _)), value, default in zip(_TRAITS.items(), traits, _DEFAULTS):
            if value != default:
                number = convert(value)
                state[name] = value if isinstance(value, str) else number
                state["_traits"] = (*self._traits, (name, number))

    def __repr__(self) -> str:
        names = ["size", "allowed", "times", *(name for name, _ in self._traits)]
        parts = ", ".join(f"{name}={getattr(self, name)!r}" for name in names)
        return f"{type(self).__qualname__}({parts})"


# How each trait becomes a C value, and the call that sets it.
_TRAITS: dict[str, tuple[Any, Any]] = {
    "kind": (identifier, lib.pp_job_set_kind),
    "tenant": (identifier, lib.pp_job_set_tenant),
    "weight": (real, lib.pp_job_set_weight),
    "deadline": (real, lib.pp_job_set_deadline),
    "labels": (lambda bits: uint64(bits, errors.ArgumentError), lib.pp_job_set_labels),
    "width": (lambda slots: size_t(slots, errors.ArgumentError), lib.pp_job_set_width),
}
_DEFAULTS = tuple(getattr(Job, name) for name in _TRAITS)


def _read_allowed(allowed: Iterable[int]) -> tuple[tuple[int, ...], int | None]:
    """Gives the machines' numbers, and the mask's length if they came as one."""
    if isinstance(allowed, Mapping):
        # Its keys are machine numbers, and a value of False excludes its key.
        allowed = [key for key, value in allowed.items() if not is_boolean(value) or value]
    check_values(allowed)
    entries = tuple(allowed)
    if set(map(type, entries)) <= {int} or not any(map(is_boolean, entries)):
        return tuple(map(size_t, entries)), None
    if not all(map(is_boolean, entries)):
        raise TypeError("allowed has machine numbers or a bool for each machine, but not both")
    return tuple(machine for machine, entry in enumerate(entries) if entry), len(entries)


def describe(handle: JobHandle, job: Job | float) -> None:
    """Copies a job into the library's description of one."""
    if isinstance(job, Job) and job is handle.described:
        return
    handle.described = None
    if not isinstance(job, Job):
        status = lib.pp_job_set_size(handle, real(job))
    elif job.times is not None:
        status = lib.pp_job_set_times(handle, doubles(job.times), len(job.times))
    elif job.allowed is not None:
        allowed = (ctypes.c_size_t * len(job.allowed))(*job.allowed)
        status = lib.pp_job_set_restricted(handle, job.size, allowed, len(allowed))
    else:
        status = lib.pp_job_set_size(handle, job.size)
    for name, value in job._traits if isinstance(job, Job) else ():
        status = status or _TRAITS[name][1](handle, value)
    if status:
        raise error_for(status, f"{job!r:.200}")
    handle.described = job
