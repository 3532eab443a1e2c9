# SPDX-License-Identifier: MIT
"""Clusters and gates that the tests share."""

import math

import pytest

import postprice.dask
from cluster import start_cluster, wait_for
from support import ENVIRONMENT, Gate, check_settled


@pytest.fixture(scope="session")
def shared_cluster():
    """It learns no speeds, since its tasks' times would depend on how busy the machine is."""
    def stop_learning():
        postprice.dask._speeds.MIN_SECONDS = math.inf

    with start_cluster(environment=ENVIRONMENT) as cluster:
        cluster.client.run_on_scheduler(stop_learning)
        cluster.slow, cluster.fast = cluster.add_workers([1, 8])
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    """A worker of speed 1 and one of speed 8, under a fresh plug-in."""
    client = shared_cluster.client
    shared_cluster.remove_plugin()
    shared_cluster.load_plugin(postprice.dask.PricePlugin())
    yield shared_cluster
    check_settled(shared_cluster)
    wait_for(lambda: not any(client.processing().values()))
    wait_for(lambda: not any(client.run(lambda dask_worker: len(dask_worker.active_keys)).values()))


@pytest.fixture
def client(cluster):
    return cluster.client


@pytest.fixture
def empty_cluster():
    """A scheduler of the test's own, with the plug-in preloaded and no worker."""
    with start_cluster("--preload", "postprice.dask", environment=ENVIRONMENT) as cluster:
        yield cluster
        check_settled(cluster)


@pytest.fixture
def gate(tmp_path):
    gate = Gate(tmp_path)
    yield gate
    gate.open()
