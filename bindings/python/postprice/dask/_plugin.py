# SPDX-License-Identifier: MIT
"""The hooks that Dask calls, and the ways to load them."""

from __future__ import annotations

import os
from typing import Any

import click
import distributed
from distributed.diagnostics.plugin import SchedulerPlugin
from tornado.ioloop import PeriodicCallback

from .. import HostScheme, Scheduler, TieRule
from ._dispatcher import Dispatcher
from ._journal import JournalFile
from ._queue import check_support
from ._status import STATUS_HANDLER, Status
from ._triage import MissingSizes

TICK_MILLISECONDS = 100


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
        if Scheduler(1, **self._options).scheme == "pooled":
            raise ValueError('the Dask plug-in cannot use the scheme "pooled"; try "overtake"')
        self._pricing: _Pricing | None = None

    # Dask's releases differ in the further arguments of each hook, none of which we need.

    async def start(self, scheduler: distributed.Scheduler) -> None:
        self.update_graph(scheduler)

    def update_graph(self, scheduler: distributed.Scheduler, *args: Any, **kwargs: Any) -> None:
        # Scheduler.add_plugin() on a running scheduler does not call start().
        if self._pricing is None:
            check_support(scheduler)
            self._pricing = _Pricing(self, scheduler, Scheduler(1, **self._options), self._journal)

    def transition(self, key: Any, start: str, finish: str, *args: Any, **kwargs: Any) -> None:
        pricing = self._pricing
        if pricing is not None:
            task = pricing.dask.tasks[key]
            if finish == "waiting":
                pricing.missing_sizes.note_arrival(task)
            pricing.dispatcher.on_transition(task, start, finish, kwargs)

    def remove_worker(self, scheduler: distributed.Scheduler, worker: str, **kwargs: Any) -> None:
        if self._pricing is not None:
            self._pricing.dispatcher.update_fleet()

    async def close(self) -> None:
        if self._pricing is not None:
            self._pricing.close()


class _Pricing:
    """All that lives on Dask's scheduler, kept apart so that a client can pickle the plug-in."""

    def __init__(
        self, plugin: PricePlugin, dask: distributed.Scheduler, scheduler: Scheduler,
        journal: str | None,
    ) -> None:
        self._plugin = plugin
        self.dask = dask
        self._scheduler = scheduler
        self._journal = None if journal is None else JournalFile(journal)
        scheduler.set_journal(self._journal)
        self.missing_sizes = MissingSizes()
        # Two plug-ins cannot share Dask's queue, so the one that this replaces ends first.
        earlier: Any = dask.handlers.get(STATUS_HANDLER)
        if earlier is not None:
            earlier.__self__.close()
        dask.handlers[STATUS_HANDLER] = self.status
        self.dispatcher = Dispatcher(dask, scheduler, self.is_attached)
        self._timer = PeriodicCallback(self.tick, TICK_MILLISECONDS)
        self._timer.start()

    def is_attached(self) -> bool:
        """No hook tells a plug-in that it was removed or replaced."""
        return self._plugin._pricing is self and self._plugin in self.dask.plugins.values()

    def tick(self) -> None:
        if not self.is_attached():
            self.close()
            return
        self.dispatcher.tick()
        self.missing_sizes.warn_if_due(self.dask)
        self._flush_journal()

    def status(self) -> Status:
        dispatcher = self.dispatcher
        if self.is_attached():
            dispatcher.tick()
        loads, prices = dispatcher.planner.loads_and_prices()
        self._flush_journal()
        counts = dispatcher.counts
        return {
            "scheme": self._scheduler.scheme,
            "journaling": self._journal is not None,
            "workers": {
                worker.address: {
                    "speed": member.speed,
                    "loads": [loads[m] * member.posted_pace / member.pace for m in member.machines],
                    "prices": [prices[machine] for machine in member.machines],
                }
                for worker, member in dispatcher.fleet.members.items()
            },
            "counts": {
                "priced": counts["priced"], "finished": counts["finished"],
                "erred": counts["erred"], "cancelled": counts["cancelled"],
                "moved": dispatcher.planner.moves, "tickets": len(dispatcher.jobs),
                "unpriced": sum(dispatcher.unpriced.values()),
            },
            "unpriced": dict(dispatcher.unpriced),
        }

    def close(self) -> None:
        self._plugin._pricing = None
        self._timer.stop()
        del self.dask.handlers[STATUS_HANDLER]
        self.dispatcher.close()
        self._scheduler.close()
        if self._journal is not None:
            self._journal.close()

    def _flush_journal(self) -> None:
        if self._journal is not None and not self._journal.flush():
            self._scheduler.set_journal(None)
            self._journal.close()
            self._journal = None


@click.command()
@click.option("--postprice-scheme", metavar="NAME", help="The pricing scheme.")
@click.option("--postprice-journal", metavar="FILE", help="Write a journal to this file.")
def dask_setup(
    scheduler: distributed.Scheduler, postprice_scheme: str | None, postprice_journal: str | None
) -> None:
    """Dask calls this for `--preload postprice.dask`."""
    scheduler.add_plugin(PricePlugin(postprice_scheme, journal=postprice_journal))
