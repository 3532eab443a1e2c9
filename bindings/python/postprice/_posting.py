"""The loads and prices of one round."""

from __future__ import annotations

from ctypes import c_double

from ._convert import size_t
from ._core import Core
from ._handles import PostingHandle
from ._job import Job
from ._library import lib


class Posting:
    """Made by Scheduler.post_prices(). Once the scheduler changes, each call raises StaleError."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._handle = PostingHandle.new()
        core.change(lib.pp_post_prices, self._handle)

    def read(self) -> tuple[list[float], list[float]]:
        """Gives every machine's load, and every machine's price: math.inf if it is closed."""
        with self._core.lock:
            vector = c_double * self._core.count("machines")
            loads, prices = vector(), vector()
            self._core.read_posting(lib.pp_posting_read, self._handle, loads, prices, len(loads))
        return loads[:], prices[:]

    def read_machine(self, machine: int) -> tuple[float, float]:
        """Gives one machine's load and price."""
        load, price = c_double(), c_double()
        self._core.read_posting(
            lib.pp_posting_read_machine, self._handle, size_t(machine), load, price
        )
        return load.value, price.value

    def choose(self, job: Job | float) -> int:
        """Finds the machine on which load + processing time + price is least for this job."""
        return self._core.choose(self._handle, job)
