# SPDX-License-Identifier: MIT
"""Loads the C library and mirrors postprice.h."""

from __future__ import annotations

import ctypes
import itertools
import os
from ctypes import (
    CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_size_t, c_uint, c_uint64, c_void_p, py_object,
)
from typing import Any, Literal, get_args

SONAME = "libpostprice.so.1"

# The header's enumerations: a name's position is its value.
Model = Literal["related", "identical", "restricted", "unrelated"]
TieRule = Literal["default", "slowest", "fastest", "random", "rotate"]
MachineState = Literal["active", "drained", "removed"]
MODELS: tuple[Model, ...] = get_args(Model)
TIE_RULES: tuple[TieRule, ...] = get_args(TieRule)
MACHINE_STATES: tuple[MachineState, ...] = get_args(MachineState)
COUNTS = ("machines", "jobs", "tickets", "not_best", "phase", "rules")
TIMES = ("clock", "makespan", "lower_bound", "estimate")

_out = POINTER(c_void_p)
_doubles = POINTER(c_double)
_sizes = POINTER(c_size_t)
_uint64s = POINTER(c_uint64)

PRICE_FN = CFUNCTYPE(c_int, py_object, _doubles, _doubles, c_size_t)
OBSERVE_FN = CFUNCTYPE(None, py_object, c_size_t, c_double)
WRITE_FN = CFUNCTYPE(c_int, py_object, c_void_p, c_size_t)
READ_FN = CFUNCTYPE(c_int, py_object, c_void_p, c_size_t, _sizes)

# The result, then the parameters.
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "pp_status_message": (c_char_p, c_int),
    "pp_version": (c_char_p,),
    "pp_options_new": (c_int, _out),
    "pp_options_free": (None, c_void_p),
    "pp_options_set_model": (c_int, c_void_p, c_int),
    "pp_options_set_tie_rule": (c_int, c_void_p, c_int),
    "pp_options_set_seed": (c_int, c_void_p, c_uint64),
    "pp_options_set_accept_any_choice": (c_int, c_void_p, c_int),
    "pp_options_set_epsilon": (c_int, c_void_p, c_double),
    "pp_options_set_first_estimate": (c_int, c_void_p, c_double),
    "pp_options_set_static_prices": (c_int, c_void_p, _doubles, c_size_t),
    "pp_options_set_learn_speeds": (c_int, c_void_p, c_int),
    "pp_options_set_price_callback": (c_int, c_void_p, c_uint, PRICE_FN, py_object),
    "pp_options_set_rate_callback": (c_int, c_void_p, PRICE_FN, py_object),
    "pp_options_set_observe_callback": (c_int, c_void_p, OBSERVE_FN, py_object),
    "pp_scheme_name": (c_char_p, c_size_t),
    "pp_scheduler_new": (c_int, _out, c_char_p, _doubles, c_size_t, c_void_p),
    "pp_scheduler_free": (None, c_void_p),
    "pp_scheduler_get_scheme": (c_int, c_void_p, POINTER(c_char_p), POINTER(c_int)),
    "pp_scheduler_set_scheme": (c_int, c_void_p, c_char_p),
    "pp_scheduler_get_count": (c_int, c_void_p, c_int, _uint64s),
    "pp_scheduler_get_time": (c_int, c_void_p, c_int, _doubles),
    "pp_scheduler_get_loads": (c_int, c_void_p, _doubles, c_size_t),
    "pp_job_new": (c_int, _out),
    "pp_job_free": (None, c_void_p),
    "pp_job_set_size": (c_int, c_void_p, c_double),
    "pp_job_set_restricted": (c_int, c_void_p, c_double, _sizes, c_size_t),
    "pp_job_set_times": (c_int, c_void_p, _doubles, c_size_t),
    "pp_job_set_kind": (c_int, c_void_p, c_uint64),
    "pp_job_set_tenant": (c_int, c_void_p, c_uint64),
    "pp_job_set_weight": (c_int, c_void_p, c_double),
    "pp_job_set_deadline": (c_int, c_void_p, c_double),
    "pp_job_set_labels": (c_int, c_void_p, c_uint64),
    "pp_job_set_width": (c_int, c_void_p, c_size_t),
    "pp_posting_new": (c_int, _out),
    "pp_posting_free": (None, c_void_p),
    "pp_post_prices": (c_int, c_void_p, c_void_p),
    "pp_posting_read": (c_int, c_void_p, _doubles, _doubles, c_size_t),
    "pp_posting_read_machine": (c_int, c_void_p, c_size_t, _doubles, _doubles),
    "pp_posting_read_offers": (
        c_int, c_void_p, _sizes, _doubles, _doubles, _doubles, c_size_t, _sizes,
    ),
    "pp_agent_choose": (c_int, c_void_p, c_void_p, _sizes),
    "pp_agent_quote": (c_int, c_void_p, c_void_p, _doubles, _doubles, _doubles),
    "pp_commit": (c_int, c_void_p, c_void_p, c_void_p, c_size_t, _uint64s),
    "pp_scheduler_place": (c_int, c_void_p, _doubles, c_size_t, _sizes, _uint64s, _sizes),
    "pp_scheduler_dispatch": (c_int, c_void_p, _uint64s, _sizes),
    "pp_scheduler_advance": (c_int, c_void_p, c_double),
    "pp_scheduler_rebase": (c_int, c_void_p, c_double, c_double),
    "pp_ticket_finish": (c_int, c_void_p, c_uint64),
    "pp_ticket_cancel": (c_int, c_void_p, c_uint64),
    "pp_ticket_fail": (c_int, c_void_p, c_uint64),
    "pp_machine_add": (c_int, c_void_p, c_double, c_double, _sizes),
    "pp_machine_replace": (c_int, c_void_p, c_size_t, c_double, c_double),
    "pp_machine_set_state": (c_int, c_void_p, c_size_t, c_int),
    "pp_machine_set_speed": (c_int, c_void_p, c_size_t, c_double),
    "pp_machine_set_slots": (c_int, c_void_p, c_size_t, c_size_t),
    "pp_machine_set_labels": (c_int, c_void_p, c_size_t, c_uint64),
    "pp_tenant_set_share": (c_int, c_void_p, c_uint64, c_double),
    "pp_machine_get": (c_int, c_void_p, c_size_t, _doubles, POINTER(c_int)),
    "pp_machine_list_jobs": (c_int, c_void_p, c_size_t, _uint64s, _doubles, c_size_t, _sizes),
    "pp_machine_next_job": (c_int, c_void_p, c_size_t, _uint64s),
    "pp_scheduler_save": (c_int, c_void_p, c_void_p, c_size_t, _sizes),
    "pp_scheduler_restore": (c_int, _out, c_void_p, c_size_t, c_void_p),
    "pp_scheduler_set_epoch": (c_int, c_void_p, c_uint64),
    "pp_scheduler_set_journal": (c_int, c_void_p, WRITE_FN, py_object),
    "pp_scheduler_replay_stream": (c_int, _out, READ_FN, py_object, c_void_p, _uint64s, _uint64s),
}


def _load() -> ctypes.PyDLL:
    bundled = os.path.join(os.path.dirname(os.path.abspath(__file__)), SONAME)
    try:
        # PyDLL keeps the interpreter lock: most calls are far shorter than handing it over.
        library = ctypes.PyDLL(bundled if os.path.exists(bundled) else SONAME)
        for name, (result, *parameters) in PROTOTYPES.items():
            function = getattr(library, name)
            function.restype = result
            function.argtypes = parameters
    except (OSError, AttributeError) as cause:
        raise ImportError(
            f"postprice needs the C library {SONAME}, of its own release or later, which could "
            f"not be loaded ({cause}). Install the package libpostprice1, or name the library's "
            "folder in LD_LIBRARY_PATH, or install postprice with pip, which brings the library.",
            name="postprice",
        ) from None
    return library


lib = _load()


def library_version() -> str:
    """The release of the C library in use, such as "1.3.0"."""
    return str(lib.pp_version(), "ascii")


def schemes() -> list[str]:
    """The names of the built-in schemes."""
    names = map(lib.pp_scheme_name, itertools.count())
    return [str(name, "ascii") for name in itertools.takewhile(bool, names)]
