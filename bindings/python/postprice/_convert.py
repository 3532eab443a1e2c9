# SPDX-License-Identifier: MIT
"""Turns Python values into C arguments, and statuses into exceptions.

ctypes wraps an integer that is out of range without a word, so every value passes through here.
"""

from __future__ import annotations

import array
import ctypes
import hashlib
import operator
from collections.abc import Mapping
from typing import Iterable, Sequence

from . import errors
from ._library import lib

_CAUSES = {cause.status: cause for cause in errors.Error.__subclasses__()}
_SIZE_LIMIT = 1 << 8 * ctypes.sizeof(ctypes.c_size_t)


def error_for(status: int, detail: str = "") -> errors.Error:
    message = str(lib.pp_status_message(status), "utf-8")
    error = _CAUSES.get(status, errors.Error)(f"{message}: {detail}" if detail else message)
    error.status = status
    return error


def check(status: int) -> None:
    if status:
        raise error_for(status)


def real(value: float) -> float:
    """Like float(), but text is a TypeError."""
    return value if type(value) is float else ctypes.c_double(value).value


def check_values(values: object) -> None:
    """Refuses a collection whose items, or whose memory, are not the values that it stands for."""
    if isinstance(values, Mapping):
        raise TypeError("expected numbers in order, not a mapping: pass its values() or its keys()")
    mask = getattr(values, "mask", None)
    if is_boolean(mask) and getattr(mask, "any", lambda: mask)():
        raise error_for(errors.ArgumentError.status, "masked entries: use filled() or compressed()")


def is_boolean(value: object) -> bool:
    """Whether this is a bool, or a NumPy bool or array of them."""
    return isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", None) == "b"


def doubles(values: Iterable[float]) -> ctypes.Array[ctypes.c_double]:
    check_values(values)
    # Without iter(), bytes would be taken for the memory of doubles.
    packed = array.array("d", iter(values))
    return (ctypes.c_double * len(packed)).from_buffer(packed)


def uint64(value: int, cause: type[errors.Error], limit: int = 1 << 64) -> int:
    """Gives an integer from 0 to below `limit`, or raises `cause`."""
    number = operator.index(value)
    if not 0 <= number < limit:
        raise error_for(cause.status, str(number))
    return number


def size_t(value: int, cause: type[errors.Error] = errors.MachineError) -> int:
    return uint64(value, cause, _SIZE_LIMIT)


def identifier(name: int | str) -> int:
    """Gives the number of a kind or a tenant. Text has the same number in every process."""
    if isinstance(name, str):
        digest = hashlib.sha256(name.encode("utf-8", "surrogatepass")).digest()
        return int.from_bytes(digest[:8], "big")
    return uint64(name, errors.ArgumentError)


def constant(name: str, names: Sequence[str]) -> int:
    """Gives the value of a C enumeration's constant, which is its position among the names."""
    if name not in names:
        raise error_for(errors.ArgumentError.status, f"{name!r} is not one of {', '.join(names)}")
    return names.index(name)
