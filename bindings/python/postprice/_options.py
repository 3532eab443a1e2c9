# SPDX-License-Identifier: MIT
"""Turns keyword arguments into the library's options."""

from __future__ import annotations

from typing import Any, Iterable

from . import errors
from ._callbacks import OBSERVE, PRICE, RATE, Callbacks, RatedScheme
from ._convert import check, constant, doubles, error_for, real, uint64
from ._handles import OptionsHandle
from ._library import MODELS, TIE_RULES, Model, TieRule, lib


def make_options(
    callbacks: Callbacks,
    *,
    model: Model = "related",
    tie_rule: TieRule = "default",
    seed: int = 0,
    accept_any_choice: bool = False,
    learn_speeds: bool = False,
    epsilon: float | None = None,
    first_estimate: float | None = None,
    static_prices: Iterable[float] | None = None,
) -> OptionsHandle:
    options = OptionsHandle.new()

    def set_option(name: str, *values: Any) -> None:
        status = getattr(lib, f"pp_options_set_{name}")(options, *values)
        if status:
            raise error_for(status, name)

    set_option("model", constant(model, MODELS))
    set_option("tie_rule", constant(tie_rule, TIE_RULES))
    set_option("seed", uint64(seed, errors.ArgumentError))
    set_option("accept_any_choice", bool(accept_any_choice))
    set_option("learn_speeds", bool(learn_speeds))
    if epsilon is not None:
        set_option("epsilon", real(epsilon))
    if first_estimate is not None:
        set_option("first_estimate", real(first_estimate))
    if static_prices is not None:
        prices = doubles(static_prices)
        set_option("static_prices", prices, len(prices))
    if callbacks.scheme is not None:
        models = sum({1 << constant(name, MODELS) for name in callbacks.scheme.models})
        check(lib.pp_options_set_price_callback(options, models, PRICE, callbacks))
        check(lib.pp_options_set_observe_callback(options, OBSERVE, callbacks))
    if isinstance(callbacks.scheme, RatedScheme):
        check(lib.pp_options_set_rate_callback(options, RATE, callbacks))
    return options
