# SPDX-License-Identifier: MIT
"""Compares the Dask plug-in with Dask's own placement on the same cluster: `make dask-benchmark`.

The arguments name the parts to run; without any, all run.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import random
import statistics
import sys
import time
from typing import Callable, Iterator, Mapping, NamedTuple, Sequence

from cluster import Cluster, start_cluster, wait_for
from workload import Task, annotate, choose_placement, draw_tasks, submit, work

SEEDS = range(1, 11)
MIXED = (1, 1, 2, 8)
EQUAL = (3, 3, 3, 3)
FLEETS = (MIXED, EQUAL)
STREAM_LOAD = 0.85
NO_QUEUE = {"DASK_DISTRIBUTED__SCHEDULER__WORKER_SATURATION": "inf"}


class Bench(NamedTuple):
    cluster: Cluster
    speeds: dict[str, float]


Trial = Callable[[Bench, int], float]
"""Runs the workload of a seed, and gives seconds."""
Declare = Callable[[list[Task], int], list[Task]]


@contextlib.contextmanager
def start(
    speeds: Sequence[float], stated: bool = True, threads: int = 1,
    environment: Mapping[str, str] | None = None,
) -> Iterator[Bench]:
    with start_cluster(environment=environment) as cluster:
        addresses = cluster.add_workers([speed if stated else None for speed in speeds], threads)
        yield Bench(cluster, dict(zip(addresses, speeds)))


def compare(
    title: str, bench: Bench, plain: Trial, rivals: Mapping[str, tuple[str, Trial]]
) -> None:
    """Prints each rival's time as a share of Dask's. A different one goes first for each seed."""
    entrants: list[tuple[str, tuple[str | None, Trial]]] = [("", (None, plain)), *rivals.items()]
    seconds: dict[str, list[float]] = {name: [] for name, _ in entrants}
    for seed in SEEDS:
        first = seed % len(entrants)
        for name, (scheme, trial) in entrants[first:] + entrants[:first]:
            await_no_tasks(bench.cluster)
            choose_placement(bench.cluster, scheme)
            seconds[name].append(trial(bench, seed))
    for name in rivals:
        shares = [ours / dasks for ours, dasks in zip(seconds[name], seconds[""])]
        share = f"{statistics.geometric_mean(shares):.2f} ({min(shares):.2f} to {max(shares):.2f})"
        print(f"| {title} | {name} | {statistics.mean(seconds['']):.3g} | {share} |", flush=True)


def await_no_tasks(cluster: Cluster) -> None:
    wait_for(lambda: not cluster.client.run_on_scheduler(
        lambda dask_scheduler: len(dask_scheduler.tasks)
    ))


def exact(tasks: list[Task], seed: int) -> list[Task]:
    return tasks


def wrong(tasks: list[Task], seed: int) -> list[Task]:
    generator = random.Random(f"errors {seed}")
    return [task._replace(declared=task.size * generator.lognormvariate(0, 1)) for task in tasks]


def one_size(tasks: list[Task], seed: int) -> list[Task]:
    mean = statistics.mean(task.size for task in tasks)
    return [task._replace(declared=mean) for task in tasks]


def batch(bench: Bench, seed: int, declare: Declare = exact) -> float:
    return submit(*bench, declare(draw_tasks(seed), seed)).outcome().makespan


def second_batch(bench: Bench, seed: int) -> float:
    batch(bench, seed + len(SEEDS))
    await_no_tasks(bench.cluster)
    return batch(bench, seed)


def stream(bench: Bench, seed: int, declare: Declare = exact) -> float:
    """For workers of two threads."""
    tasks, generator = draw_tasks(seed, count=200, mean=0.4, sigma=1.5), random.Random(-seed - 1)
    rate = STREAM_LOAD * 2 * sum(bench.speeds.values()) / statistics.mean(t.size for t in tasks)
    arrivals = itertools.accumulate(generator.expovariate(rate) for _ in tasks)
    tasks = [task._replace(arrival=arrival) for task, arrival in zip(tasks, arrivals)]
    return submit(*bench, declare(tasks, seed)).outcome().mean_response


def with_inputs(bench: Bench, seed: int, megabytes: int, mean: float) -> float:
    """Each task has an input of its own, and these lie evenly on the workers."""
    client, tasks = bench.cluster.client, draw_tasks(seed, mean=mean)
    sources = [
        client.submit(random.randbytes, megabytes << 20, workers=[address], pure=False)
        for _, address in zip(tasks, itertools.cycle(bench.speeds))
    ]
    client.submit(len, [client.submit(len, source) for source in sources]).result()
    tasks = [task._replace(source=source) for task, source in zip(tasks, sources)]
    return submit(*bench, tasks).outcome().makespan


def chains(bench: Bench, seed: int) -> float:
    """16 chains of 20 short tasks."""
    client, tasks = bench.cluster.client, draw_tasks(seed, count=320, mean=0.03)
    sizes = {f"link-{seed}-{n}": task.size for n, task in enumerate(tasks)}
    keys = list(sizes)
    graph = {
        key: (functools.partial(work, sizes[key], bench.speeds), keys[n - 16] if n >= 16 else None)
        for n, key in enumerate(keys)
    }
    began = time.monotonic()
    with annotate(size=sizes.get):
        client.get(graph, keys[-16:])
    return time.monotonic() - began


def half_on_gpus(bench: Bench, seed: int) -> float:
    tasks = draw_tasks(seed)
    tasks[::2] = [task._replace(resources={"GPU": 1}) for task in tasks[::2]]
    return submit(*bench, tasks).outcome().makespan


def behind_an_overrun(bench: Bench, seed: int) -> float:
    """When the others end, if the first task takes 30 times as long as it says."""
    first = submit(*bench, [Task(size=9, declared=0.3)])
    seconds = submit(*bench, draw_tasks(seed, count=16, mean=0.3)).outcome().makespan
    first.outcome()
    return seconds


def empty_tasks(bench: Bench, seed: int) -> float:
    client, began = bench.cluster.client, time.monotonic()
    with annotate(size=0.001):
        client.gather(client.map(abs, range(1000), pure=False))
    return time.monotonic() - began


SIZES: dict[str, Declare] = {"exact": exact, "wrong by σ = 1": wrong, "one for all": one_size}


def batches() -> None:
    rivals = {name: ("guarded", functools.partial(batch, declare=d)) for name, d in SIZES.items()}
    for speeds in FLEETS:
        with start(speeds) as bench:
            compare(f"makespan on {speeds}", bench, batch, rivals)


def unstated() -> None:
    with start(MIXED, stated=False) as bench:
        compare(f"makespan on {MIXED}, not stated", bench, batch, {
            "exact, first batch": ("guarded", batch),
            "exact, second batch": ("guarded", second_batch),
            "wrong, first batch": ("guarded", functools.partial(batch, declare=wrong)),
        })


def streams() -> None:
    rivals: dict[str, tuple[str, Trial]] = {
        "guarded, exact": ("guarded", stream),
        "express, exact": ("express", stream),
        "overtake, exact": ("overtake", stream),
        "overtake, wrong": ("overtake", functools.partial(stream, declare=wrong)),
    }
    for speeds in FLEETS:
        with start(speeds, threads=2) as bench:
            compare(f"mean response on {speeds}", bench, stream, rivals)


def inputs() -> None:
    trials: dict[str, Trial] = {
        "1 MB each": functools.partial(with_inputs, megabytes=1, mean=0.6),
        "20 MB each": functools.partial(with_inputs, megabytes=20, mean=0.2),
        "chains of short tasks": chains,
    }
    for speeds in FLEETS:
        with start(speeds) as bench:
            for name, trial in trials.items():
                compare(f"makespan on {speeds}", bench, trial, {name: ("guarded", trial)})


def resources() -> None:
    with start((1, 2)) as bench:
        bench.speeds.update(zip(bench.cluster.add_workers((1, 8), resources="GPU=1"), (1, 8)))
        compare("makespan on (1, 2) and (1, 8) with GPUs", bench, half_on_gpus,
                {"half need a GPU": ("guarded", half_on_gpus)})


def overrun() -> None:
    with start(EQUAL) as bench:
        compare(f"makespan on {EQUAL}", bench, behind_an_overrun,
                {"behind a task that overruns": ("guarded", behind_an_overrun)})


def overhead() -> None:
    for name, environment in [("Dask's defaults", None), ("Dask's queue off", NO_QUEUE)]:
        with start(MIXED, environment=environment) as bench:
            compare("1,000 empty tasks", bench, empty_tasks, {name: ("guarded", empty_tasks)})


def urgent_tasks(bench: Bench, seed: int, size: float | None) -> float:
    """When 20 tasks of 0.05 s with a priority end, if they come behind 128 of 0.1 s."""
    client = bench.cluster.client
    with annotate(size=0.3):
        bulk = client.map(functools.partial(work, 0.3, bench.speeds), range(128), pure=False)
    time.sleep(0.3)
    began = time.monotonic()
    with annotate(size=size):
        client.gather(client.map(time.sleep, [0.05] * 20, pure=False, priority=100))
    seconds = time.monotonic() - began
    client.cancel(bulk)
    time.sleep(0.1)
    return seconds


def priorities() -> None:
    with start(EQUAL) as bench:
        sized, unsized = (functools.partial(urgent_tasks, size=size) for size in (0.15, None))
        compare(f"urgent tasks on {EQUAL}", bench, unsized,
                {"with sizes": ("guarded", sized), "without sizes": ("guarded", unsized)})


PARTS = {
    part.__name__: part
    for part in (batches, unstated, streams, inputs, resources, overrun, overhead, priorities)
}


def main() -> None:
    print(f"Shares are geometric means over {len(SEEDS)} seeds, with their range.\n\n"
          "| figure | case | Dask, s | share of Dask's |\n|---|---|---|---|")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main()
