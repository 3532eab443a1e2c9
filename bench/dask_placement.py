"""Compares the Dask plug-in with Dask's own placement on one cluster: `make dask-benchmark`."""

from __future__ import annotations

import contextlib
import statistics
import time
from typing import Callable, Iterable, NamedTuple, Sequence

import postprice.dask
from cluster import Cluster, start_cluster, wait_for
from workload import (
    SPEEDS, TASKS, Outcome, annotate, choose_placement, draw_arrivals, draw_sizes, submit,
)

SEEDS = range(1, 6)
SCHEMES = (None, "guarded", "greedy")
LOAD = 0.7
EMPTY_TASKS = 2000
EMPTY_SIZE = 0.001
EMPTY_ROUNDS = 11
NO_QUEUE = {"DASK_DISTRIBUTED__SCHEDULER__WORKER_SATURATION": "inf"}


class Cost(NamedTuple):
    wall: float
    all_cpu: float
    scheduler_cpu: float


def in_turn(schemes: Sequence[str | None], turn: int) -> list[str | None]:
    """A different scheme goes first each time, so that none always has the warmer cluster."""
    first = turn % len(schemes)
    return [*schemes[first:], *schemes[:first]]


def prepare(cluster: Cluster, scheme: str | None) -> None:
    wait_for(lambda: not cluster.client.run_on_scheduler(
        lambda dask_scheduler: len(dask_scheduler.tasks)
    ))
    choose_placement(cluster, scheme)


def check_all_priced(cluster: Cluster, scheme: str | None, tasks: int) -> None:
    if scheme is not None:
        counts = postprice.dask.status(cluster.client)["counts"]
        assert counts["priced"] == tasks and counts["unpriced"] == 0, counts


def ratios(values: Iterable[float], baseline: Iterable[float]) -> str:
    each = [value / base for value, base in zip(values, baseline)]
    return f"{statistics.geometric_mean(each):.2f} ({min(each):.2f} to {max(each):.2f})"


def compare(cluster: Cluster, title: str, arrivals: Callable[[int], list[float]]) -> None:
    outcomes: dict[str | None, list[Outcome]] = {scheme: [] for scheme in SCHEMES}
    for seed in SEEDS:
        for scheme in in_turn(SCHEMES, seed):
            prepare(cluster, scheme)
            outcomes[scheme].append(submit(cluster, draw_sizes(seed), arrivals(seed)).outcome())
            check_all_priced(cluster, scheme, TASKS)
    print(f"\n{title}\n\n| placement | makespan, s | of Dask's | mean response, s | of Dask's |")
    print("|---|---|---|---|---|")
    dask_makespans, dask_responses, _ = zip(*outcomes[None])
    for scheme, runs in outcomes.items():
        makespans, responses, _ = zip(*runs)
        print(f"| {scheme or 'Dask'} "
              f"| {statistics.mean(makespans):.2f} | {ratios(makespans, dask_makespans)} "
              f"| {statistics.mean(responses):.3f} | {ratios(responses, dask_responses)} |")


def clocks(cluster: Cluster) -> Cost:
    scheduler = cluster.client.run_on_scheduler(time.process_time)
    workers = sum(cluster.client.run(time.process_time).values())
    return Cost(time.monotonic(), scheduler + workers + time.process_time(), scheduler)


def run_empty_tasks(cluster: Cluster, scheme: str | None) -> Cost:
    prepare(cluster, scheme)
    before = clocks(cluster)
    # Dask alone is spared the annotation, which is part of what the plug-in costs.
    with contextlib.nullcontext() if scheme is None else annotate(size=EMPTY_SIZE):
        futures = cluster.client.map(abs, range(EMPTY_TASKS), pure=False)
    cluster.client.gather(futures)
    after = clocks(cluster)
    check_all_priced(cluster, scheme, EMPTY_TASKS)
    return Cost(*((end - start) / EMPTY_TASKS for start, end in zip(before, after)))


def compare_empty_tasks(cluster: Cluster, title: str) -> None:
    costs: dict[str | None, list[Cost]] = {None: [], "guarded": []}
    for turn in range(EMPTY_ROUNDS):
        for scheme in in_turn(list(costs), turn):
            costs[scheme].append(run_empty_tasks(cluster, scheme))
    print(f"\n{EMPTY_TASKS} empty tasks, {EMPTY_ROUNDS} rounds, {title}\n")
    print("| a task | Dask, µs | guarded, µs | of Dask's |\n|---|---|---|---|")
    names = ("wall time", "CPU, all processes", "CPU, scheduler")
    for name, plain, priced in zip(names, zip(*costs[None]), zip(*costs["guarded"])):
        print(f"| {name} | {1e6 * statistics.median(plain):.0f} "
              f"| {1e6 * statistics.median(priced):.0f} | {ratios(priced, plain)} |")


def main() -> None:
    print(f"Workers of speeds {SPEEDS}; {TASKS} tasks; {len(SEEDS)} seeds. Dask's own placement is "
          "told neither sizes nor speeds.\nRatios are geometric means, with their range.")
    with start_cluster() as cluster:
        cluster.add_workers(SPEEDS)
        compare(cluster, "All at once", lambda seed: [0] * TASKS)
        compare(cluster, f"Poisson arrivals, {LOAD:.0%} load", lambda s: draw_arrivals(s, LOAD))
        compare_empty_tasks(cluster, "Dask's defaults")
    # Priced tasks skip Dask's queue, which saves more than pricing costs. This shows the cost.
    with start_cluster(environment=NO_QUEUE) as cluster:
        cluster.add_workers(SPEEDS)
        compare_empty_tasks(cluster, "Dask's queue switched off")


if __name__ == "__main__":
    main()
