# SPDX-License-Identifier: MIT
"""What a client can read of the plug-in's state."""

from __future__ import annotations

from typing import Any, Callable, TypedDict

import distributed

STATUS_HANDLER = "postprice_status"


class WorkerStatus(TypedDict):
    """A worker's speed, and each thread's load and price in seconds."""

    speed: float
    loads: list[float]
    prices: list[float]


class Counts(TypedDict):
    """Attempts to run tasks: priced = finished + erred + cancelled + tickets."""

    priced: int
    finished: int
    erred: int
    cancelled: int
    tickets: int
    moved: int
    unpriced: int


class Status(TypedDict):
    """The dict that status() gives. `workers` is by address, and `unpriced` by reason."""

    scheme: str
    journaling: bool
    workers: dict[str, WorkerStatus]
    counts: Counts
    unpriced: dict[str, int]


def status(client: distributed.Client) -> Status:
    """Reads the loads, prices and counts. With an asynchronous client it is async_status()."""
    sync: Callable[..., Status] = client.sync
    return sync(async_status, client)


async def async_status(client: distributed.Client) -> Status:
    """Reads the loads, prices and counts through an asynchronous client."""
    # Local, so that it is sent by value to a scheduler that may lack this package.
    def read(dask_scheduler: Any) -> Any:
        handler = dask_scheduler.handlers.get(STATUS_HANDLER)
        return handler and handler()

    run_on_scheduler: Callable[..., Any] = client.run_on_scheduler
    result: Status | None = await run_on_scheduler(read)
    if result is None:
        raise LookupError("this scheduler has no postprice.dask.PricePlugin")
    return result
