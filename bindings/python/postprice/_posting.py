# SPDX-License-Identifier: MIT
"""The loads and prices of one round."""

from __future__ import annotations

from ctypes import c_double, c_size_t

from . import errors
from ._convert import size_t
from ._core import Core
from ._handles import PostingHandle
from ._job import Job
from ._library import lib
from ._results import MachineTerms, Offer, Quote, Terms

_OFFERS_SHOWN = 4


class Posting:
    """Made by Scheduler.post_prices(). Once the scheduler changes, each call raises StaleError."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._handle = PostingHandle.new()
        core.change(lib.pp_post_prices, self._handle)

    def __repr__(self) -> str:
        with self._core.lock:
            if not self._core.handle:
                return "<postprice.Posting closed>"
            try:
                offers = self.offers()
            except errors.StaleError:
                return "<postprice.Posting stale>"
        shown = [
            f"machine {machine}: load {load:g}, price {price:g}" + (f", rate {rate:g}" * bool(rate))
            for machine, load, price, rate in offers[:_OFFERS_SHOWN]
        ]
        if len(offers) > _OFFERS_SHOWN:
            shown.append(f"{len(offers) - _OFFERS_SHOWN} more")
        return f"<postprice.Posting {'; '.join(shown)}>"

    def offers(self) -> list[Offer]:
        """Gives the machines among which any job's best choice lies, with their terms.

        Under "overtake" and "pooled" a machine appears once for each place that is on offer.
        """
        count, read = c_size_t(), self._core.read_posting
        with self._core.lock:
            read(lib.pp_posting_read_offers, self._handle, None, None, None, None, 0, count)
            machines = (c_size_t * count.value)()
            terms = [(c_double * count.value)() for _ in ("loads", "prices", "rates")]
            read(lib.pp_posting_read_offers, self._handle, machines, *terms, count.value, count)
        return list(map(Offer, machines, *terms))

    def read(self) -> Terms:
        """Gives every machine's load, and every machine's price: math.inf if it is closed."""
        with self._core.lock:
            vector = c_double * self._core.count("machines")
            loads, prices = vector(), vector()
            self._core.read_posting(lib.pp_posting_read, self._handle, loads, prices, len(loads))
        return Terms(loads[:], prices[:])

    def read_machine(self, machine: int) -> MachineTerms:
        """Gives one machine's load and price."""
        load, price = c_double(), c_double()
        self._core.read_posting(
            lib.pp_posting_read_machine, self._handle, size_t(machine), load, price
        )
        return MachineTerms(load.value, price.value)

    def choose(self, job: Job | float) -> int:
        """Finds the machine on which load + price + time * (1 + rate) is least for this job.

        Under "pooled" it is one of the job's best pool, and the job may start on another.
        """
        machine = c_size_t()
        self._core.ask_agent(lib.pp_agent_choose, self._handle, job, machine)
        return machine.value

    def quote(self, job: Job | float) -> Quote:
        """Gives the terms of the place that choose() finds."""
        wait, time, charge = c_double(), c_double(), c_double()
        self._core.ask_agent(lib.pp_agent_quote, self._handle, job, wait, time, charge)
        return Quote(wait.value, time.value, charge.value)
