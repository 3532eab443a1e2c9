# SPDX-License-Identifier: MIT
"""Runs one batch on a mixed cluster twice: placed by Dask, then by posted prices."""

from __future__ import annotations

import postprice.dask
from cluster import Cluster, start_cluster
from workload import Outcome, choose_placement, draw_tasks, submit

SPEEDS = (1, 1, 2, 8)


def show_prices(cluster: Cluster, addresses: list[str]) -> None:
    workers = postprice.dask.status(cluster.client)["workers"]
    print("  when the first task had ended:")
    for worker in (workers[address] for address in addresses):
        print(f"    speed {worker['speed']:g}: load {worker['loads'][0]:5.2f} s, "
              f"price {worker['prices'][0]:5.2f} s")


def show_outcome(outcome: Outcome, sizes: list[float], addresses: list[str]) -> None:
    print(f"  makespan {outcome.makespan:.2f} s, mean response {outcome.mean_response:.2f} s")
    for speed, address in zip(SPEEDS, addresses):
        taken = [size for size, worker in zip(sizes, outcome.workers) if worker == address]
        print(f"    speed {speed}: {len(taken):2} tasks, busy for {sum(taken) / speed:5.2f} s")


def main() -> None:
    tasks = draw_tasks(seed=1)
    sizes = [task.size for task in tasks]
    print(f"Starting a scheduler and workers of speeds {SPEEDS}, simulated by sleeping.")
    with start_cluster() as cluster:
        addresses = cluster.add_workers(SPEEDS)
        speeds = dict(zip(addresses, SPEEDS))
        print(f"\n{len(tasks)} tasks placed by Dask, which is told neither sizes nor speeds")
        show_outcome(submit(cluster, speeds, tasks).outcome(), sizes, addresses)

        print("\nThe same tasks placed by posted prices")
        choose_placement(cluster, "guarded")
        submitted = submit(cluster, speeds, tasks)
        submitted.futures[0].result()
        show_prices(cluster, addresses)
        show_outcome(submitted.outcome(), sizes, addresses)


if __name__ == "__main__":
    main()
