# SPDX-License-Identifier: MIT
"""Pointers that own what they point to.

Nothing is freed by hand. A call holds its arguments, so a handle outlives every call that uses it,
even if a callback, a finalizer or another thread drops all other references meanwhile.
"""

from __future__ import annotations

import ctypes
from typing import Any, ClassVar, TypeVar

from ._convert import check
from ._library import lib

_Self = TypeVar("_Self", bound="Handle")


class Handle(ctypes.c_void_p):
    _new: ClassVar[Any]
    _free: ClassVar[Any]

    @classmethod
    def new(cls: type[_Self]) -> _Self:
        handle = cls()
        check(cls._new(handle))
        return handle

    def __del__(self) -> None:
        # Another finalizer of the same garbage cycle may still use us. The library refuses NULL.
        address, self.value = self.value, None
        self._free(address)


class OptionsHandle(Handle):
    _new = lib.pp_options_new
    _free = lib.pp_options_free


class JobHandle(Handle):
    _new = lib.pp_job_new
    _free = lib.pp_job_free
    described: object = None
    """The Job that it holds, which need not be copied into it again."""


class PostingHandle(Handle):
    _new = lib.pp_posting_new
    _free = lib.pp_posting_free


class SchedulerHandle(Handle):
    _free = lib.pp_scheduler_free
