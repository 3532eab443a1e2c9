"""Heavy-tailed tasks on workers whose speeds are simulated by sleeping."""

from __future__ import annotations

import itertools
import random
import statistics
import time
from typing import Any, Callable, ContextManager, NamedTuple, Sequence

import dask.base
import distributed

from cluster import Cluster
from postprice.dask import PricePlugin

SPEEDS = (1, 1, 2, 8)
TASKS = 60
PARETO_SHAPE = 1.5
MEAN_SIZE = 0.4

annotate: Callable[..., ContextManager[None]] = dask.base.annotate


class Outcome(NamedTuple):
    makespan: float
    mean_response: float
    workers: list[str]


def draw_sizes(seed: int) -> list[float]:
    generator = random.Random(seed)
    sizes = [generator.paretovariate(PARETO_SHAPE) for _ in range(TASKS)]
    scale = MEAN_SIZE / statistics.mean(sizes)
    return [size * scale for size in sizes]


def draw_arrivals(seed: int, load: float) -> list[float]:
    generator = random.Random(f"arrivals {seed}")
    rate = load * sum(SPEEDS) / MEAN_SIZE
    gaps = (generator.expovariate(rate) for _ in range(TASKS - 1))
    return list(itertools.accumulate(gaps, initial=0.0))


def choose_placement(cluster: Cluster, scheme: str | None) -> None:
    """Installs the plug-in with this scheme, or with None leaves all placement to Dask."""
    cluster.remove_plugin()
    if scheme is not None:
        cluster.client.register_scheduler_plugin(PricePlugin(scheme))


def work(size: float) -> tuple[float, str]:
    worker = distributed.get_worker()
    time.sleep(size / worker.state.total_resources["speed"])
    return time.monotonic(), worker.address


def submit(cluster: Cluster, sizes: Sequence[float], arrivals: Sequence[float]) -> Submitted:
    start = time.monotonic()
    futures = []
    for size, arrival in zip(sizes, arrivals):
        time.sleep(max(start + arrival - time.monotonic(), 0))
        with annotate(size=size):
            futures.append(cluster.client.submit(work, size, pure=False))
    return Submitted(futures, [start + arrival for arrival in arrivals])


class Submitted(NamedTuple):
    futures: list[Any]
    arrivals: list[float]

    def outcome(self) -> Outcome:
        ends, workers = zip(*self.futures[0].client.gather(self.futures))
        responses = [end - arrival for end, arrival in zip(ends, self.arrivals)]
        return Outcome(max(ends) - self.arrivals[0], statistics.mean(responses), list(workers))
