# SPDX-License-Identifier: MIT
"""Loading, replacing and removing the plug-in, and its journal."""

import asyncio
import inspect
import os
import subprocess
from pathlib import Path

import distributed
import pytest

import postprice
import scheduler_with_argument
from cluster import start_cluster, wait_for
from postprice.dask import PricePlugin, status
from support import ENVIRONMENT, check_settled, counts, results, submit


def has_status(client):
    return client.run_on_scheduler(
        lambda dask_scheduler: "postprice_status" in dask_scheduler.handlers
    )


def test_as_an_argument():
    with start_cluster(program=scheduler_with_argument.__file__, environment=ENVIRONMENT) as own:
        assert own.add_workers([2]) == results([submit(own.client, 1)])
        assert (status(own.client)["scheme"], counts(own.client)["priced"]) == (
            "dynamic-related", 1
        )
        check_settled(own)


def test_preloaded_with_a_journal_that_the_command_verifies(tmp_path, gate):
    journal = tmp_path / "journal"
    with start_cluster(
        "--preload", "postprice.dask", "--postprice-scheme", "greedy",
        "--postprice-journal", str(journal), environment=ENVIRONMENT,
    ) as own:
        own.add_workers([1, 3], threads=2)
        futures = [submit(own.client, size, gate) for size in range(1, 13)]
        wait_for(lambda: gate.entries() == 4)
        own.client.cancel(futures.pop())
        own.kill("worker-1")
        gate.open()
        results(futures)
        check_settled(own)
        final = status(own.client)
        own.client.close()
        own.processes["scheduler"].terminate()
        own.processes["scheduler"].wait()
    replay = postprice.Scheduler.replay(journal.read_bytes())
    assert (replay.used, replay.scheduler.tickets) == (journal.stat().st_size, 0)
    assert replay.scheduler.scheme == final["scheme"] == "greedy"
    assert replay.scheduler.jobs >= 12 and final["counts"]["priced"] > 12
    command = Path(os.environ["PP_BUILDDIR"], "tools/postprice")
    if not command.exists():
        pytest.skip("the journal replays, but the command that verifies it is not built")
    subprocess.run([command, "verify", journal], check=True)


def test_added_to_a_running_scheduler(cluster, client):
    cluster.remove_plugin()
    wait_for(lambda: not has_status(client))
    with pytest.raises(LookupError, match="PricePlugin"):
        status(client)
    client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.add_plugin(PricePlugin()))
    assert results([submit(client, 100)]) == [cluster.fast]
    assert counts(client)["priced"] == 1


def test_replacing_it_frees_its_tasks_and_keeps_its_journal(cluster, client, gate, tmp_path):
    cluster.load_plugin(PricePlugin(journal=tmp_path / "journal"))
    futures = [submit(client, 100, gate) for _ in range(5)]
    wait_for(lambda: counts(client)["tickets"] == 5)
    cluster.load_plugin(PricePlugin(journal=tmp_path / "journal"))
    gate.open()
    results(futures)
    earlier = postprice.Scheduler.replay((tmp_path / "journal.1").read_bytes()).scheduler
    assert earlier.jobs >= 1 and earlier.tickets == 0


def test_removing_it_leaves_held_tasks_to_dask_and_restores_the_scheduler(cluster, client, gate):
    def replaced(dask_scheduler):
        values = [*vars(dask_scheduler).values(), *dask_scheduler.stream_handlers.values()]
        return sum("postprice" in str(getattr(value, "__module__", "")) for value in values)

    futures = [submit(client, 1e6, gate) for _ in range(12)]
    wait_for(lambda: counts(client)["tickets"] == 12)
    assert client.run_on_scheduler(replaced) > 0
    cluster.remove_plugin()
    client.cancel(futures.pop())
    wait_for(lambda: not has_status(client))
    assert client.run_on_scheduler(replaced) == 0
    gate.open()
    results(futures)
    cluster.load_plugin(PricePlugin())


def test_status_has_the_fields_of_its_type(cluster, client):
    async def read_asynchronously():
        async with distributed.Client(client.scheduler.address, asynchronous=True) as other:
            return await status(other), await postprice.dask.async_status(other)

    for result in [status(client), *asyncio.run(read_asynchronously())]:
        assert set(result) == set(postprice.dask.Status.__annotations__)
        assert set(result["counts"]) == set(postprice.dask.Counts.__annotations__)
        worker = result["workers"][cluster.fast]
        assert set(worker) == set(postprice.dask.WorkerStatus.__annotations__)
        assert result["unpriced"].keys() >= {"no_worker", "worker_deaths", "no_gain"}


def test_a_full_disk_ends_the_journal_and_nothing_else(cluster, client):
    cluster.load_plugin(PricePlugin(journal="/dev/full"))
    results([submit(client, 1) for _ in range(3)])
    assert not status(client)["journaling"] and counts(client)["finished"] == 3


@pytest.mark.parametrize("name", ["stimulus_queue_slots_maybe_opened", "long-running"])
def test_an_unsupported_dask_is_refused_and_left_as_it_was(monkeypatch, tmp_path, name):
    async def register():
        dask = distributed.Scheduler(dashboard_address="127.0.0.1:0", host="127.0.0.1")
        for table in (vars(dask), dask.stream_handlers):
            table.pop(name, None)
        for base in type(dask).__mro__:
            if name in vars(base):
                monkeypatch.delattr(base, name)
        tables = [vars(dask), dask.handlers, dask.stream_handlers]
        before = [dict(table) for table in tables]
        with pytest.raises(RuntimeError, match=f"supports distributed 2022.12.1 .* lacks {name}"):
            await PricePlugin(journal=tmp_path / "journal").start(dask)
        assert tables == before and not list(tmp_path.iterdir())

    asyncio.run(register())


def test_bad_options_are_refused_before_they_reach_the_scheduler():
    with pytest.raises(postprice.errors.UnknownSchemeError):
        PricePlugin("nonesuch")
    with pytest.raises(ValueError, match="cannot use .*pooled"):
        PricePlugin("pooled")


@pytest.mark.parametrize("hook, positional, keywords", [
    ("update_graph", 1, "client tasks keys annotations priority stimulus_id"),
    ("transition", 3, "stimulus_id worker nbytes"),
    ("remove_worker", 0, "scheduler worker stimulus_id"),
])
def test_hooks_take_the_arguments_of_later_dask_releases(hook, positional, keywords):
    signature = inspect.signature(getattr(PricePlugin(), hook))
    bound = signature.bind(*[None] * positional, **dict.fromkeys(keywords.split()))
    assert "stimulus_id" in bound.kwargs
