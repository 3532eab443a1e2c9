# SPDX-License-Identifier: MIT
"""Workers that join, pause, retire and die."""

import math

import distributed
import pytest

import postprice
from cluster import start_cluster, wait_for
from postprice.dask import PricePlugin, status
from support import (
    ENVIRONMENT, await_tasks, check_settled, counts, results, sent_to, submit, unpriced,
)


def set_status(client, address, name):
    def change(dask_worker):
        dask_worker.status = distributed.core.Status[name]

    client.run(change, workers=[address])


def test_tasks_submitted_before_any_worker(empty_cluster, gate):
    client = empty_cluster.client
    futures = [submit(client, 1e6, gate) for _ in range(20)]
    await_tasks(client, futures)
    assert status(client)["workers"] == {}
    assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.adaptive_target()) > 0
    [first] = empty_cluster.add_workers([1])
    [second] = empty_cluster.add_workers([4], threads=2)
    wait_for(lambda: gate.entries() == 3)
    assert (sent_to(client, first), sent_to(client, second)) == (1, 2)
    assert len(status(client)["workers"][second]["loads"]) == 2
    gate.open()
    results(futures)
    assert (gate.entries(), counts(client)["priced"], unpriced(client)) == (20, 20, {})


def test_no_task_is_moved_to_a_worker_that_the_host_has_closed(cluster, client, gate):
    class FastOnly(postprice.HostScheme):
        def price(self, loads):
            return [0 if machine == self.open else math.inf for machine in range(len(loads))]

    scheme = FastOnly()
    scheme.open = list(status(client)["workers"]).index(cluster.fast)
    cluster.load_plugin(PricePlugin(scheme))
    futures = [submit(client, 100, gate) for _ in range(30)]
    wait_for(lambda: counts(client)["tickets"] == 30)
    gate.open()
    assert set(results(futures)) == {cluster.fast}


def test_tasks_that_ask_for_resources(empty_cluster, gate):
    client = empty_cluster.client
    [plain] = empty_cluster.add_workers([100])
    homeless = submit(client, 1, resources={"GPU": 1})
    wait_for(lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.unrunnable)))
    slow, fast = empty_cluster.add_workers([1, 4], threads=2, resources="GPU=1")
    assert results([homeless])[0] in (slow, fast)

    futures = [submit(client, 1e6, gate, resources={"GPU": 1}) for _ in range(20)]
    wait_for(lambda: counts(client)["tickets"] == 20 and gate.entries() == 2)
    # One GPU serves one thread.
    assert [sent_to(client, address) for address in (plain, slow, fast)] == [0, 1, 1]
    assert results([submit(client, 1e6)]) == [plain]
    [newcomer] = empty_cluster.add_workers([5], threads=2, resources="GPU=1")
    wait_for(lambda: sent_to(client, newcomer) == 1)
    gate.open()
    assert plain not in results(futures) and unpriced(client) == {"restricted": 1}


def test_a_worker_dies_with_the_input_of_held_tasks(cluster, client, gate):
    [doomed] = cluster.add_workers([100])
    done = submit(client, 1000)
    assert results([done]) == [doomed]
    futures = [submit(client, 1000, gate, done) for _ in range(10)]
    wait_for(lambda: gate.entries() and counts(client)["tickets"] == 10)
    cluster.kill(client.scheduler_info()["workers"][doomed]["name"])
    wait_for(lambda: doomed not in status(client)["workers"])
    gate.open()
    assert set(results([done, *futures])) <= {cluster.slow, cluster.fast}
    assert counts(client)["cancelled"] >= 9 and unpriced(client) == {}


def test_a_worker_retires(cluster, client, gate):
    [leaving] = cluster.add_workers([100])
    futures = [submit(client, 1000, gate) for _ in range(10)]
    wait_for(lambda: sent_to(client, leaving))
    client.retire_workers([leaving])
    assert leaving not in status(client)["workers"]
    gate.open()
    assert set(results(futures)) <= {cluster.slow, cluster.fast}
    assert unpriced(client) == {}


def test_a_paused_worker_gives_up_its_queue(cluster, client, gate):
    running = submit(client, 8000, gate)
    wait_for(gate.entries)
    waiting = [submit(client, 8000) for _ in range(3)]
    wait_for(lambda: counts(client)["tickets"] == 4)
    try:
        set_status(client, cluster.fast, "paused")
        assert results(waiting) == [cluster.slow] * 3
        assert status(client)["workers"][cluster.fast]["prices"] == [math.inf]
    finally:
        set_status(client, cluster.fast, "running")
    gate.open()
    results([running])
    wait_for(lambda: status(client)["workers"][cluster.fast]["prices"] != [math.inf])
    assert results([submit(client, 8000)]) == [cluster.fast]


def test_a_worker_changes_its_speed(cluster, client):
    async def set_speed(speed, dask_worker):
        await dask_worker.set_resources(speed=speed)

    try:
        for stated, taken in [(0.5, 0.5), (0, 1), (-2, 1), (0.25, 0.25)]:
            client.run(set_speed, stated, workers=[cluster.fast])
            assert status(client)["workers"][cluster.fast]["speed"] == taken
        assert results([submit(client, 100)]) == [cluster.slow]
    finally:
        client.run(set_speed, 8, workers=[cluster.fast])


def test_a_death_is_blamed_only_on_the_task_that_was_running(gate):
    environment = {**ENVIRONMENT, "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    with start_cluster("--preload", "postprice.dask", environment=environment) as cluster:
        client, (_, survivor) = cluster.client, cluster.add_workers([1e4, 1])
        running = submit(client, 1e9, gate)
        wait_for(gate.entries)
        held = [submit(client, 1e9) for _ in range(3)]
        await_tasks(client, held)
        cluster.kill("worker-1")
        with pytest.raises(distributed.KilledWorker):
            results([running])
        assert results(held) == [survivor] * 3
        check_settled(cluster)


def test_a_task_is_left_to_dask_when_its_resource_leaves_the_cluster(cluster, client, gate):
    [only] = cluster.add_workers([1], resources="GPU=1")
    futures = [submit(client, 1e6, gate, resources={"GPU": 1}) for _ in range(3)]
    wait_for(lambda: counts(client)["tickets"] == 3)
    cluster.kill(client.run(lambda dask_worker: dask_worker.name)[only])
    wait_for(lambda: unpriced(client) == {"restricted": 3})
    client.cancel(futures)
