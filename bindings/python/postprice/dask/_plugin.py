# SPDX-License-Identifier: MIT
"""The hooks that Dask calls, and the ways to load them."""

from __future__ import annotations

import os
from typing import Any, Callable, Mapping

import click
import distributed
from distributed.diagnostics.plugin import SchedulerPlugin
from distributed.scheduler import TaskState
from tornado.ioloop import PeriodicCallback

from .. import HostScheme, Scheduler, TieRule
from ._journal import JournalFile
from ._ledger import Ledger
from ._mover import Mover

TICK_MILLISECONDS = 100
STATUS_HANDLER = "postprice_status"


class PricePlugin(SchedulerPlugin):
    """Places each task that states a size on the worker that it chooses at the posted prices.

    `journal` is a path on the scheduler's host. The other arguments are those of Scheduler.
    """

    name = "postprice"

    def __init__(
        self,
        scheme: str | HostScheme | None = None,
        *,
        journal: str | os.PathLike[str] | None = None,
        tie_rule: TieRule = "default",
        seed: int = 0,
        epsilon: float | None = None,
        first_estimate: float | None = None,
    ) -> None:
        self._journal = None if journal is None else os.fspath(journal)
        self._options: dict[str, Any] = dict(
            scheme=scheme, tie_rule=tie_rule, seed=seed, epsilon=epsilon,
            first_estimate=first_estimate,
        )
        # Refuse bad options here, where the user sees it.
        Scheduler(1, **self._options).close()
        self._pricing: _Pricing | None = None

    # Dask's releases differ in the further arguments of each hook, none of which we need.

    async def start(self, scheduler: distributed.Scheduler) -> None:
        self._attach(scheduler)

    def update_graph(self, scheduler: distributed.Scheduler, *args: Any, **kwargs: Any) -> None:
        # Scheduler.add_plugin() on a running scheduler does not call start().
        self._attach(scheduler)

    def transition(self, key: Any, start: str, finish: str, *args: Any, **kwargs: Any) -> None:
        pricing = self._pricing
        if pricing is not None:
            pricing.on_transition(pricing.dask.tasks[key], start, finish, kwargs)

    def remove_worker(self, scheduler: distributed.Scheduler, worker: str, **kwargs: Any) -> None:
        if self._pricing is not None:
            self._pricing.ledger.fleet.follow()

    async def close(self) -> None:
        self._detach()

    def _attach(self, scheduler: distributed.Scheduler) -> None:
        if self._pricing is None:
            self._pricing = _Pricing(scheduler, Scheduler(1, **self._options), self._journal)
            self._timer = PeriodicCallback(self._tick, TICK_MILLISECONDS)
            self._timer.start()

    def _tick(self) -> None:
        assert self._pricing is not None
        # No hook tells a plug-in that it was removed or replaced.
        if self in self._pricing.dask.plugins.values():
            self._pricing.tick()
        else:
            self._detach()

    def _detach(self) -> None:
        pricing, self._pricing = self._pricing, None
        if pricing is not None:
            self._timer.stop()
            pricing.close()


class _Pricing:
    """All that lives on the scheduler, kept apart so that a client can pickle the plug-in."""

    def __init__(self, dask: distributed.Scheduler, prices: Scheduler, journal: str | None) -> None:
        self.dask = dask
        self.ledger = Ledger(dask, prices)
        self._prices = prices
        self._mover = Mover(dask, self.ledger)
        self._journal = None if journal is None else JournalFile(journal)
        prices.set_journal(self._journal)
        dask.handlers[STATUS_HANDLER] = self.status

    def on_transition(
        self, task: TaskState, start: str, finish: str, report: Mapping[str, Any]
    ) -> None:
        if start == "processing":
            worker = self.dask.workers.get(report.get("worker", ""))
            self._mover.on_end(task, worker)
            if worker is not None:
                spans = report.get("startstops") if finish == "memory" else None
                self.ledger.fleet.observe(worker, task, spans or ())
        self.ledger.on_transition(task, finish)

    def tick(self) -> None:
        self._release_seceded()
        self.ledger.fleet.follow()
        self.ledger.place_deferred()
        self._mover.wake()
        self.ledger.triage.warn_if_sizes_are_missing()
        self._flush_journal()

    def status(self) -> dict[str, Any]:
        self.ledger.fleet.follow()
        self.ledger.advance()
        workers, unpriced = self.ledger.fleet.describe(), self.ledger.triage.counts
        self._flush_journal()
        return {
            "scheme": self._prices.scheme,
            "journaling": self._journal is not None,
            "workers": {worker.address: terms for worker, terms in workers.items()},
            "counts": {
                **self.ledger.counts,
                "tickets": self.ledger.tickets(),
                "unpriced": sum(unpriced.values()),
            },
            "unpriced": dict(unpriced),
        }

    def close(self) -> None:
        if self.dask.handlers.get(STATUS_HANDLER) == self.status:
            del self.dask.handlers[STATUS_HANDLER]
        self._mover.stop()
        self.ledger.release_all()
        self._prices.close()
        if self._journal is not None:
            self._journal.close()

    def _release_seceded(self) -> None:
        """A task that has left the thread pool no longer keeps its machine busy."""
        for worker in self.dask.workers.values():
            for task in worker.long_running:
                if task in self.ledger.placements:
                    self.ledger.release(task, "finished")

    def _flush_journal(self) -> None:
        if self._journal is None:
            return
        self._journal.flush()
        if self._journal.failed:
            self._prices.set_journal(None)
            self._journal.close()
            self._journal = None


def status(client: distributed.Client) -> Any:
    """Reads the loads, prices and counts into a dict. With an asynchronous client, await it."""
    sync: Callable[..., Any] = client.sync
    return sync(_fetch_status, client)


async def _fetch_status(client: Any) -> Any:
    # Local, so that it is sent by value to a scheduler that may lack this package.
    def read(dask_scheduler: Any) -> Any:
        handler = dask_scheduler.handlers.get(STATUS_HANDLER)
        return handler and handler()

    result = await client.run_on_scheduler(read)
    if result is None:
        raise LookupError("this scheduler has no postprice.dask.PricePlugin")
    return result


@click.command()
@click.option("--postprice-scheme", metavar="NAME", help="The pricing scheme.")
@click.option("--postprice-journal", metavar="FILE", help="Write a journal to this file.")
def dask_setup(
    scheduler: distributed.Scheduler, postprice_scheme: str | None, postprice_journal: str | None
) -> None:
    """Dask calls this for `--preload postprice.dask`."""
    scheduler.add_plugin(PricePlugin(postprice_scheme, journal=postprice_journal))
