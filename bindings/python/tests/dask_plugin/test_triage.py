# SPDX-License-Identifier: MIT
"""What the plug-in learns, and which tasks it leaves to Dask."""

import operator
import time

import dask
import dask.array
import dask.bag
import distributed
import pytest

from cluster import start_cluster, wait_for
from postprice.dask import PricePlugin, status
from support import ENVIRONMENT, check_settled, counts, map_tasks, results, submit, unpriced, where

WARNING = "none is being priced"


@pytest.fixture(scope="module")
def unstated_cluster():
    with start_cluster(environment=ENVIRONMENT) as cluster:
        cluster.workers = cluster.add_workers([None, None])
        yield cluster


@pytest.fixture
def unstated(unstated_cluster):
    unstated_cluster.remove_plugin()
    unstated_cluster.load_plugin(PricePlugin())
    yield unstated_cluster
    check_settled(unstated_cluster)


def speeds(cluster):
    workers = status(cluster.client)["workers"]
    return [workers[address]["speed"] for address in cluster.workers]


def test_speeds_are_learnt_from_tasks_that_dask_has_timed(unstated):
    client, (slow, fast) = unstated.client, unstated.workers
    assert speeds(unstated) == [1, 1]
    # A busy machine may stretch any of these sleeps, so the sizes are far apart.
    for address, size in [(slow, 1e3), (fast, 1e9)] * 4:
        results([submit(client, size, time.sleep, 0.02, workers=[address])])
    slow_speed, fast_speed = speeds(unstated)
    assert 1e4 < fast_speed / slow_speed < 1e8
    assert results([submit(client, 1e12) for _ in range(5)]) == [fast] * 5


def test_a_batch_goes_longest_first_only_once_speeds_are_known(unstated, gate):
    client = unstated.client
    futures = map_tasks(client, "batch", [1e6, 1e6, 2e6, 3e6, 9e6, 8e6], gate)
    wait_for(lambda: gate.entries() == 2)
    assert {key for keys in client.processing().values() for key in keys}.isdisjoint(
        future.key for future in futures[4:]
    )

    def learn_and_name_the_next(dask_scheduler):
        dispatcher = dask_scheduler.plugins["postprice"]._pricing.dispatcher
        for worker in 2 * list(dask_scheduler.workers.values()):
            dispatcher.fleet.speeds.observe(worker, 1, 1)
        dispatcher.update_fleet()
        return dispatcher.planner.first_held().task.key

    assert client.run_on_scheduler(learn_and_name_the_next) == futures[4].key
    gate.open()
    results(futures)


def test_tasks_that_secede_teach_nothing(unstated):
    def parent(seconds):
        with distributed.worker_client():
            time.sleep(seconds)

    client = unstated.client
    results([submit(client, 1e-3, parent, seconds) for seconds in (0.01, 0.1, 0.5) * 3])
    assert speeds(unstated) == [1, 1]
    results([submit(client, 1) for _ in range(4)])
    assert (counts(client)["priced"], unpriced(client)) == (13, {})


def test_tasks_move_without_work_stealing(gate):
    environment = {**ENVIRONMENT, "DASK_DISTRIBUTED__SCHEDULER__WORK_STEALING": "False"}
    with start_cluster("--preload", "postprice.dask", environment=environment) as cluster:
        client, (slow, _) = cluster.client, cluster.add_workers([1, 8])
        hanging = submit(client, 1, gate)
        wait_for(gate.entries)
        assert results([submit(client, 1)]) == [slow] and not hanging.done()
        gate.open()
        check_settled(cluster)


def test_a_task_stays_with_an_input_that_outweighs_it(cluster, client):
    source = client.submit(bytes, 20_000_000, workers=[cluster.slow])
    assert results([submit(client, 0.05, where, source)]) == [cluster.slow]
    assert unpriced(client) == {"no_size": 1, "costly_inputs": 1}
    assert results([submit(client, 1e4, where, source)]) == [cluster.fast]


@pytest.mark.parametrize("size, left_to_dask", [(0.001, 2), (100, 0)])
def test_a_chain_of_short_tasks_is_left_to_dask_from_its_start(client, size, left_to_dask):
    with dask.annotate(size=size):
        end = dask.delayed(abs)(dask.delayed(operator.neg)(3))
    assert results([client.compute(end, optimize_graph=False)]) == [3]
    assert counts(client)["unpriced"] == left_to_dask
    assert unpriced(client).get("no_gain", 0) == left_to_dask // 2


def bag():
    return dask.bag.from_sequence(range(8), npartitions=8).map(operator.neg).sum()


def array():
    return (-dask.array.arange(8, chunks=1)).sum()


@pytest.mark.parametrize("collection", [bag, array])
@pytest.mark.parametrize("size", [100, lambda key: 100 + len(str(key))], ids=["number", "function"])
def test_annotating_around_compute(client, collection, size):
    total = collection()
    with dask.annotate(size=size):
        assert total.compute(scheduler=client) == -28
    assert counts(client)["priced"] >= 8 and unpriced(client) == {}


def test_a_function_gives_each_task_its_size(cluster, client, gate):
    sizes = {"small": 1e6, "large": 1e8}
    with dask.annotate(size=sizes.get):
        futures = client.map(gate, range(2), key=list(sizes))
    wait_for(lambda: counts(client)["tickets"] == 2)
    work = sum(terms["speed"] * terms["loads"][0] for terms in status(client)["workers"].values())
    assert work == pytest.approx(1.01e8, rel=1e-3)
    gate.open()
    results(futures)


def test_missing_sizes_are_warned_of_once(cluster, client):
    def warnings_after_a_tick():
        client.run_on_scheduler(
            lambda dask_scheduler: dask_scheduler.plugins["postprice"]._pricing.tick()
        )
        return cluster.log.read_text().count(WARNING)

    earlier = warnings_after_a_tick()
    results([submit(client, None), submit(client, 1), submit(client, None), submit(client, None)])
    assert warnings_after_a_tick() == earlier
    with pytest.warns(UserWarning, match=WARNING) as caught:
        results(client.map(operator.neg, range(100)))
        wait_for(lambda: any(WARNING in str(warning.message) for warning in caught))
    results(client.map(operator.pos, range(100)))
    assert warnings_after_a_tick() == earlier + 1
