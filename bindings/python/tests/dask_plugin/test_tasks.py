# SPDX-License-Identifier: MIT
"""Tasks of every kind on a fleet that stays as it is."""

import math
import operator

import dask
import distributed
import pytest

import postprice
from cluster import TIMEOUT, wait_for
from postprice.dask import PricePlugin, status
from support import (
    await_tasks, counts, fill_threads, map_tasks, results, sent_to, started_before, submit,
    unpriced, where,
)


def test_a_batch_is_priced_longest_first(cluster, client, gate):
    # So large that the seconds which pass cannot change a choice.
    sizes = [1e6 * size for size in (3, 5, 80, 40, 4, 13, 1)]
    futures = map_tasks(client, "batch", sizes, gate)
    wait_for(lambda: gate.entries() == 2)
    processing, workers = client.processing(), status(client)["workers"]
    assert list(processing[cluster.fast]) == [futures[2].key]
    assert list(processing[cluster.slow]) == [futures[5].key]
    assert [workers[address]["speed"] for address in (cluster.slow, cluster.fast)] == [1, 8]
    work = sum(worker["speed"] * worker["loads"][0] for worker in workers.values())
    assert work == pytest.approx(sum(sizes), abs=9 * TIMEOUT)
    assert min(worker["prices"][0] for worker in workers.values()) == 0
    gate.open()
    results(futures)
    assert counts(client)["finished"] == len(sizes)


def test_under_overtake_a_short_task_passes_long_ones(empty_cluster, gate):
    client = empty_cluster.client
    empty_cluster.add_workers([1])
    empty_cluster.load_plugin(PricePlugin("overtake"))
    futures = [submit(client, 1e6, gate)]
    wait_for(gate.entries)
    *long, short = map_tasks(client, "stream", [1e6, 1e6, 1e6, 1e3])
    await_tasks(client, [short])
    gate.open()
    assert started_before(long, [short]) == 0
    results(futures)


def test_a_thread_gets_its_next_task_just_before_a_short_one_should_end(cluster, client, gate):
    futures = map_tasks(client, "short", [0.001] * 20, gate)
    await_tasks(client, futures)
    wait_for(lambda: gate.entries() == 2)
    # That is Dask's own limit for a worker of one thread.
    assert max(sent_to(client, cluster.slow), sent_to(client, cluster.fast)) == 2
    gate.open()
    results(futures)


def test_a_restriction_added_while_a_task_is_held_is_obeyed(cluster, client, gate):
    futures = fill_threads(client, gate)
    held = submit(client, 1e6)
    await_tasks(client, [held])
    key, slow = held.key, cluster.slow
    client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.set_restrictions({key: slow}))
    gate.open()
    assert results([held, *futures])[0] == slow and unpriced(client) == {"restricted": 1}


def test_a_large_map_is_priced(client):
    with dask.annotate(size=0.01):
        futures = client.map(operator.neg, range(200))
    assert results(futures) == [-n for n in range(200)]
    assert (counts(client)["priced"], unpriced(client)) == (200, {})


def test_dask_places_tasks_without_a_usable_size(client):
    bad = [-1, "large", "5", math.nan, math.inf, True, [1]]
    futures = [client.submit(where, pure=False), *(submit(client, size) for size in bad)]
    results([*futures, submit(client, 1e305), submit(client, 0)])
    assert unpriced(client) == {"no_size": 1, "bad_size": len(bad), "other": 1}
    assert counts(client)["priced"] == 1


def test_a_users_restrictions_hold(cluster, client):
    futures = [
        submit(client, 100, workers=[cluster.slow]),
        submit(client, 100, workers=["127.0.0.1:1"], allow_other_workers=True),
    ]
    assert results(futures)[0] == cluster.slow
    assert (counts(client)["priced"], unpriced(client)) == (0, {"restricted": 2})


def test_a_restriction_added_while_a_task_runs_is_kept(cluster, client, gate):
    future = submit(client, 100, gate)
    wait_for(gate.entries)
    key, slow = future.key, cluster.slow
    client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.set_restrictions({key: slow}))
    gate.open()
    results([future])
    assert client.run_on_scheduler(
        lambda dask_scheduler: list(dask_scheduler.tasks[key].worker_restrictions)
    ) == [slow]


def test_a_task_is_priced_only_when_its_dependencies_are_done(client, gate):
    first = submit(client, 1, gate)
    rest = [submit(client, 1, where, first) for _ in range(3)]
    last = rest[-1].key
    wait_for(lambda: client.run_on_scheduler(lambda dask_scheduler: last in dask_scheduler.tasks))
    assert counts(client)["priced"] == 1
    gate.open()
    results(rest)
    assert (counts(client)["priced"], unpriced(client)) == (4, {})


def test_a_graph_with_dependencies(client):
    with dask.annotate(size=10):
        layer = [dask.delayed(operator.neg)(n) for n in range(16)]
        while len(layer) > 1:
            layer = [dask.delayed(operator.add)(*pair) for pair in zip(layer[::2], layer[1::2])]
    assert results([client.compute(layer[0], optimize_graph=False)]) == [-120]
    assert counts(client)["finished"] == 31


def test_errors_and_retries(client, tmp_path):
    def fail_at_first(attempts):
        with attempts.open("a") as file:
            file.write("x")
        return 1 / (attempts.stat().st_size > 3)

    future = submit(client, 1, fail_at_first, tmp_path / "attempts", retries=2)
    dependent = submit(client, 1, operator.neg, future)
    with pytest.raises(ZeroDivisionError):
        results([dependent])
    assert counts(client).items() >= {"priced": 3, "cancelled": 2, "erred": 1, "tickets": 0}.items()
    dependent.retry()
    assert results([dependent]) == [-1]
    assert counts(client)["finished"] == 2


def test_cancelling_spends_tickets(client, gate):
    futures = [submit(client, 100, gate) for _ in range(6)]
    wait_for(lambda: counts(client)["tickets"] == 6)
    client.cancel(futures)
    wait_for(lambda: counts(client)["cancelled"] == 6)
    assert [worker["loads"] for worker in status(client)["workers"].values()] == [[0], [0]]


def test_a_task_that_leaves_the_thread_pool_frees_its_machine(client, gate):
    future = submit(client, 100, lambda: distributed.secede() or gate())
    wait_for(lambda: counts(client)["finished"] == 1)
    assert not future.done()
    gate.open()
    results([future])


@pytest.mark.parametrize("size", [0.01, None])
def test_a_task_gets_out_from_behind_one_that_hangs(cluster, client, gate, size):
    cluster.load_plugin(PricePlugin("greedy"))
    hanging = submit(client, size, gate, workers=None if size else [cluster.fast])
    wait_for(gate.entries)
    assert sent_to(client, cluster.fast) == 1
    assert results([submit(client, 2)]) == [cluster.slow]
    assert not hanging.done()


def test_dask_places_tasks_when_the_scheme_fails(cluster, client):
    class Failing(postprice.HostScheme):
        def price(self, loads):
            raise KeyError("no prices today")

    cluster.load_plugin(PricePlugin(Failing()))
    results([submit(client, 1) for _ in range(3)])
    assert unpriced(client) == {"other": 3}
