# SPDX-License-Identifier: MIT
"""Compares postprice.Executor with ThreadPoolExecutor: `make executor-benchmark`.

Calls arrive at random and sleep, so both pools can serve the same arrivals side by side. Nothing
is known of the functions at the start, and every call counts.
"""

from __future__ import annotations

import random
import statistics
import time
from concurrent import futures
from typing import Callable

import postprice

POOLS: list[Callable[[int], futures.Executor]] = [futures.ThreadPoolExecutor, postprice.Executor]
WORKERS = 4
LOAD = 0.85
QUICK_SECONDS = 0.001
SLOW_SECONDS = 60 * QUICK_SECONDS
SLOW_SHARE = 0.1
SEEDS = range(1, 7)
CALLS = 3000
EMPTY_CALLS = 5000
REPEATS = 9


def quick(arrival: float) -> float:
    time.sleep(QUICK_SECONDS)
    return time.monotonic() - arrival


def slow(arrival: float) -> float:
    time.sleep(SLOW_SECONDS)
    return time.monotonic() - arrival


def empty() -> None:
    pass


def latencies(seed: int) -> list[list[float]]:
    """Gives each pool's latencies, sorted. The pools take turns to get a call first."""
    dice = random.Random(seed)
    rate = LOAD * WORKERS / (SLOW_SHARE * SLOW_SECONDS + (1 - SLOW_SHARE) * QUICK_SECONDS)
    runs: list[tuple[futures.Executor, list[futures.Future[float]]]]
    runs = [(make(WORKERS), []) for make in POOLS]
    due = time.monotonic()
    for number in range(CALLS):
        due += dice.expovariate(rate)
        function = slow if dice.random() < SLOW_SHARE else quick
        time.sleep(max(0, due - time.monotonic()))
        for pool, calls in runs[::-1] if number % 2 else runs:
            calls.append(pool.submit(function, time.monotonic()))
    for pool, _ in runs:
        pool.shutdown()
    return [sorted(call.result() for call in calls) for _, calls in runs]


def cost(make: Callable[[int], futures.Executor], batch: int) -> float:
    """Gives the processor's microseconds for an empty call, over all threads."""
    with make(WORKERS) as pool:
        start = time.process_time()
        for _ in range(EMPTY_CALLS // batch):
            for call in [pool.submit(empty) for _ in range(batch)]:
                call.result()
        return (time.process_time() - start) / EMPTY_CALLS * 1e6


def main() -> None:
    print("| seed | ThreadPoolExecutor's mean, ms | mean | 99th percentile | longest |")
    print(f"{'|---' * 5}|")
    rows = []
    for seed in SEEDS:
        theirs, ours = ((statistics.mean(run), run[CALLS * 99 // 100], run[-1])
                        for run in latencies(seed))
        rows.append([theirs[0] * 1000, *(mine / other for mine, other in zip(ours, theirs))])
        print(f"| {seed} | {' | '.join(f'{cell:.2f}' for cell in rows[-1])} |", flush=True)
    print(f"| mean | {' | '.join(f'{statistics.mean(cells):.2f}' for cells in zip(*rows))} |")

    print(f"\n| empty calls at once | ThreadPoolExecutor, µs | Executor |\n{'|---' * 3}|")
    for batch in (1, 100, EMPTY_CALLS):
        repeats = [[cost(make, batch) for make in POOLS] for _ in range(REPEATS)]
        base, own = (statistics.median(run[pool] for run in repeats) for pool in (0, 1))
        print(f"| {batch:,} | {base:.1f} | {own / base:.2f} |")


if __name__ == "__main__":
    main()
