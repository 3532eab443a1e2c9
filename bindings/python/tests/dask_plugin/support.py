# SPDX-License-Identifier: MIT
"""Tasks that tests can hold and release, and ways to look at the plug-in."""

import collections
import os
import time

import dask
import distributed

from cluster import TIMEOUT, wait_for
from postprice.dask import status

# Workers must import this module, and Dask is to check its own state after every transition.
ENVIRONMENT = {
    "PYTHONPATH": os.pathsep.join([os.path.dirname(__file__), os.environ.get("PYTHONPATH", "")]),
    "DASK_DISTRIBUTED__SCHEDULER__VALIDATE": "True",
}


def where(*_):
    return distributed.get_worker().address


Stamp = collections.namedtuple("Stamp", "worker time")


def stamp(*_):
    return Stamp(where(), time.monotonic())


class Gate:
    """Calling it is a task that waits until the gate is opened, and returns its worker."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *_):
        (self.folder / f"entered-{os.getpid()}-{time.monotonic_ns()}").touch()
        wait_for((self.folder / "open").exists)
        return where()

    def entries(self):
        return len(list(self.folder.glob("entered-*")))

    def open(self):
        (self.folder / "open").touch()


def submit(client, size, function=where, *arguments, **options):
    with dask.annotate(size=size):
        return client.submit(function, *arguments, pure=False, **options)


def map_tasks(client, name, sizes, function=stamp, **options):
    """Submits a batch that arrives whole, with a task for each size."""
    keys = [f"{name}-{time.monotonic_ns()}{number}" for number in range(len(sizes))]
    with dask.annotate(size=dict(zip(keys, sizes)).get):
        return client.map(function, range(len(keys)), key=keys, **options)


def fill_threads(client, gate):
    """Holds both threads of the shared cluster at the gate."""
    futures = [submit(client, 1e6, gate)]
    wait_for(gate.entries)
    futures.append(submit(client, 1e5, gate))
    wait_for(lambda: gate.entries() == 2)
    return futures


def await_tasks(client, futures):
    """Waits until the scheduler has the tasks."""
    keys = {future.key for future in futures}
    wait_for(lambda: client.run_on_scheduler(
        lambda dask_scheduler: keys <= dask_scheduler.tasks.keys()
    ))


def started_before(others, futures):
    """The most of `others` that one worker started before its last of `futures`."""
    last = {result.worker: result.time for result in sorted(results(futures))}
    early = [worker for worker, start in results(others) if start < last.get(worker, 0)]
    return max(map(early.count, early), default=0)


def results(futures):
    return [future.result(TIMEOUT) for future in futures]


def counts(client):
    return status(client)["counts"]


def unpriced(client):
    return {reason: count for reason, count in status(client)["unpriced"].items() if count}


def sent_to(client, address):
    return len(client.processing()[address])


def check_settled(cluster):
    """Every ticket is spent, in the library too, and no hook has failed."""
    def tickets(dask_scheduler):
        return dask_scheduler.plugins["postprice"]._pricing._scheduler.tickets

    wait_for(lambda: counts(cluster.client)["tickets"] == 0)
    final = counts(cluster.client)
    assert final["priced"] == final["finished"] + final["erred"] + final["cancelled"]
    assert cluster.client.run_on_scheduler(tickets) == 0
    log = cluster.log.read_text()
    for sign in ("postprice/dask/", "Error transitioning", "only loopback"):
        assert sign not in log, log[max(log.find(sign) - 1000, 0):][:3000]
