# SPDX-License-Identifier: MIT
"""The plug-in must not starve, hang or reorder what Dask alone would run well.

Orders are compared within each worker, so that a stalled process cannot fail a test.
"""

import operator
import time
import zlib

import dask
import distributed
import pytest

from cluster import wait_for
from postprice.dask import PricePlugin
from support import (
    await_tasks, counts, fill_threads, map_tasks, results, sent_to, stamp, started_before, submit,
    unpriced, where,
)


@pytest.fixture(params=["guarded", "overtake"])
def client(request, cluster):
    cluster.load_plugin(PricePlugin(request.param))
    return cluster.client


@pytest.mark.parametrize("bulk_size, urgent_size", [(1, None), (None, 1), (0.1, 5)])
def test_priority_comes_before_prices(cluster, client, gate, bulk_size, urgent_size):
    futures = fill_threads(client, gate)
    bulk = map_tasks(client, "bulk", [bulk_size] * 128)
    urgent = map_tasks(client, "urgent", [urgent_size] * 20, priority=100)
    await_tasks(client, urgent)
    gate.open()
    if urgent_size:  # These may prefer to wait for the fast worker, which frees the slow one.
        bulk = [future for future in bulk if future.result().worker == cluster.fast]
    assert started_before(bulk, urgent) <= 1
    results(futures)


@pytest.mark.parametrize("first_size, later_size", [(1, None), (None, 1)])
def test_sized_and_unsized_tasks_take_turns_by_age(cluster, client, gate, first_size, later_size):
    futures = fill_threads(client, gate)
    first = map_tasks(client, "first", [first_size] * 20)
    await_tasks(client, first)
    later = map_tasks(client, "later", [later_size] * 100, fifo_timeout="0s")
    await_tasks(client, later)
    gate.open()
    # The slow worker may take later tasks, where the first end sooner by waiting for the fast one.
    assert started_before([f for f in later if f.result().worker == cluster.fast], first) <= 2
    results(futures)


def test_an_urgent_task_reaches_a_worker_that_is_clogged_by_unpriced_ones(cluster, client, gate):
    clog = [
        client.submit(gate, pure=False, workers=[address])
        for address in (cluster.slow, cluster.fast) for _ in range(20)
    ]
    await_tasks(client, clog)
    urgent = submit(client, 1, priority=100)
    wait_for(lambda: urgent.key in client.processing()[cluster.fast])
    gate.open()
    results([urgent, *clog])


def test_an_urgent_task_interrupts_a_chain_of_unpriced_ones(cluster, client, gate):
    running = submit(client, 1e6, gate)
    wait_for(gate.entries)
    start = gate.folder / "start"
    link = client.submit(wait_for, start.exists, workers=[cluster.slow])
    for _ in range(10):
        link = client.submit(stamp, link, workers=[cluster.slow])
    urgent = submit(client, 1, stamp, priority=100)
    await_tasks(client, [link, urgent])
    start.touch()
    first, last = results([urgent, link])
    assert first.time < last.time and not running.done()


def test_an_urgent_task_does_not_wait_behind_a_long_one(cluster, client, gate):
    running = submit(client, 1e6, gate)
    wait_for(gate.entries)
    urgent = [submit(client, 0.05, priority=100) for _ in range(10)]
    assert results(urgent) == [cluster.slow] * 10 and not running.done()


def test_tasks_with_a_priority_each_keep_every_worker_busy(client, gate):
    futures = [submit(client, 1e6, gate, priority=-number) for number in range(20)]
    wait_for(lambda: gate.entries() == 2)
    gate.open()
    results(futures)


def test_a_worker_that_joins_starts_with_the_earliest_tasks(empty_cluster, gate):
    client = empty_cluster.client
    empty_cluster.add_workers([1])
    futures = [submit(client, 1e6, gate)]
    wait_for(gate.entries)
    futures += [submit(client, 1, stamp, priority=-number) for number in range(30)]
    await_tasks(client, futures)
    empty_cluster.add_workers([1])
    times = [result.time for result in results(futures[1:])]
    assert times == sorted(times)


def test_short_tasks_that_wait_for_each_other_need_no_work_stealing(client, gate):
    async def set_stealing(on, dask_scheduler):
        stealing = dask_scheduler.extensions["stealing"]
        await (stealing.start() if on else stealing.stop())

    client.run_on_scheduler(set_stealing, False)
    try:
        futures = map_tasks(client, "pair", [0.001] * 2, gate)
        wait_for(lambda: gate.entries() == 2)
    finally:
        gate.open()
        client.run_on_scheduler(set_stealing, True)
    results(futures)


def test_small_needs_of_a_resource_do_not_starve_a_large_one(empty_cluster, gate):
    client = empty_cluster.client
    empty_cluster.add_workers([1], threads=2, resources="GPU=2 disk=1")
    running = submit(client, 1e6, gate, resources={"GPU": 1})
    wait_for(gate.entries)
    large = submit(client, 1, stamp, resources={"GPU": 2}, priority=1)
    small = submit(client, 1, stamp, resources={"GPU": 1})
    # The free thread still serves those that need no GPU.
    results([submit(client, 1), submit(client, 1, resources={"disk": 1})])
    assert not small.done()
    gate.open()
    first, second, _ = results([large, small, running])
    assert first.time < second.time


def test_a_task_that_asks_to_be_rescheduled_gets_another_worker(cluster, client):
    def not_on(address):
        if where() == address:
            raise distributed.Reschedule()
        return where()

    assert results([submit(client, 100, not_on, cluster.fast)]) == [cluster.slow]
    assert list(unpriced(client)) == ["rescheduled"]


def test_no_task_moves_twice_even_if_its_size_is_0(client):
    results([submit(client, 0, time.sleep, 0.02) for _ in range(40)])
    assert counts(client)["moved"] <= counts(client)["priced"] == 40


@pytest.mark.parametrize("inputs", [1, 2])
def test_few_results_of_root_tasks_are_in_memory_at_once(client, inputs):
    """Going by size, the roots that one task needs would run far apart."""
    def size(key):
        return 1 + zlib.crc32(str(key).encode()) % 100 / 1000

    with dask.annotate(size=size):
        roots = [dask.delayed(operator.neg)(n, dask_key_name=f"root-{n}") for n in range(150)]
        ends = [dask.delayed(sum)(roots[n:n + inputs]) for n in range(0, 150, inputs)]
    futures = client.compute(ends, optimize_graph=False)
    assert results(futures) == [-sum(range(n, n + inputs)) for n in range(0, 150, inputs)]

    def peak(dask_scheduler):
        held = most = 0
        for key, start, finish, *_ in dask_scheduler.transition_log:
            if str(key).startswith("root-"):
                held += (finish == "memory") - (start == "memory")
                most = max(most, held)
        dask_scheduler.transition_log.clear()
        return most

    # The fast worker may have a queue of 8 while the slow one runs a task.
    assert 0 < client.run_on_scheduler(peak) <= 10 + 10 * inputs


def test_held_tasks_are_queued_as_far_as_dask_can_tell(cluster, client, gate):
    futures = map_tasks(client, "held", [1e6] * 50, gate)
    wait_for(lambda: gate.entries() == 2)
    assert sent_to(client, cluster.slow) == sent_to(client, cluster.fast) == 1
    assert client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.queued)) == 48
    gate.open()
    results(futures)
