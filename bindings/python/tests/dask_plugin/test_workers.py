"""Workers that join, pause, retire and die."""

import math

import distributed
import pytest

from cluster import start_cluster, wait_for
from postprice.dask import status
from support import ENVIRONMENT, check_settled, counts, results, sent_to, submit, unpriced


def set_status(client, address, name):
    def change(dask_worker):
        dask_worker.status = distributed.core.Status[name]

    client.run(change, workers=[address])


def test_tasks_submitted_before_any_worker(empty_cluster, gate):
    client = empty_cluster.client
    futures = [submit(client, 100, gate) for _ in range(20)]
    wait_for(lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) > 19)
    assert status(client)["workers"] == {}
    [first] = empty_cluster.add_workers([1])
    wait_for(lambda: sent_to(client, first) == 20)
    assert counts(client)["priced"] + unpriced(client)["no_worker"] == 20
    assert counts(client)["priced"] >= 18

    # The first worker must not keep them all.
    [second] = empty_cluster.add_workers([4], threads=2)
    wait_for(lambda: counts(client)["moved"] >= 15)
    assert len(status(client)["workers"][second]["loads"]) == 2
    gate.open()
    assert results(futures).count(second) >= 15
    assert gate.entries() == 20


def test_a_worker_killed_mid_run(cluster, client, gate):
    [doomed] = cluster.add_workers([100])
    done = submit(client, 1000)
    assert results([done]) == [doomed]
    futures = [submit(client, 1000, gate, done) for _ in range(10)]
    wait_for(lambda: gate.entries() and sent_to(client, doomed) >= 9)
    cluster.kill(client.scheduler_info()["workers"][doomed]["name"])
    wait_for(lambda: doomed not in status(client)["workers"])
    gate.open()
    assert set(results([done, *futures])) <= {cluster.slow, cluster.fast}
    assert counts(client)["cancelled"] >= 9 and unpriced(client) == {}


def test_a_worker_retires(cluster, client, gate):
    [leaving] = cluster.add_workers([100])
    futures = [submit(client, 1000, gate) for _ in range(10)]
    wait_for(lambda: sent_to(client, leaving) >= 9)
    client.retire_workers([leaving])
    assert leaving not in status(client)["workers"]
    gate.open()
    assert set(results(futures)) <= {cluster.slow, cluster.fast}
    assert unpriced(client) == {}


def test_a_paused_worker_gives_up_its_queue(cluster, client, gate):
    running = submit(client, 8000, gate)
    wait_for(gate.entries)
    waiting = [submit(client, 8000) for _ in range(3)]
    wait_for(lambda: sent_to(client, cluster.fast) == 4)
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


def test_two_deaths_are_not_held_against_a_task_and_then_dask_takes_over(gate):
    environment = {**ENVIRONMENT, "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    with start_cluster("--preload", "postprice.dask", environment=environment) as cluster:
        client = cluster.client
        workers = cluster.add_workers([1e4, 1e2, 1])
        futures = [submit(client, 1e6, gate) for _ in range(2)]
        for number, address in enumerate(workers, start=1):
            wait_for(lambda: sent_to(client, address) == 2)
            assert unpriced(client) == ({"worker_deaths": 2} if number == 3 else {})
            cluster.kill(f"worker-{number}")
        for future in futures:
            with pytest.raises(distributed.KilledWorker):
                results([future])
        check_settled(cluster)
