# SPDX-License-Identifier: MIT
"""postprice_queue across reloads and killed workers: no slot is lost, and none is used twice."""

import os
import random
import signal
import time

import pytest

from harness import DIRECT, POOLED, QUEUE, wait_for, wait_for_more

ONE = "max_conns=1"


def assert_all_slots_work(proxy, count):
    proxy.wait_until_idle()
    for held in [proxy.hold(10) for _ in range(count)]:
        assert proxy.finish(held).status == 200


@pytest.mark.parametrize("reloads", [1, 3])
def test_requests_from_before_a_reload_go_first(proxy, reloads, queued):
    backend = proxy.backend()
    proxy.start((backend, ONE), balancer=queued)
    held = proxy.hold(1)
    old = proxy.enqueue("/hold/old", 1)
    for _ in range(reloads):
        proxy.reload()
    new = proxy.enqueue("/hold/new", 1)
    for client, path in [(old, "/hold/old"), (new, "/hold/new")]:
        assert proxy.finish(held).status == 200
        held = proxy.arrival(client)
        assert held.path == path
    assert (proxy.finish(held).status, backend.peak) == (200, 1)


def test_a_request_that_reaches_an_old_worker_late_gets_a_slot(proxy, queued):
    backend = proxy.backend()
    proxy.start((backend, ONE), balancer=queued)
    slow = proxy.client()
    slow.get("/worker")
    slow.request("POST", "/", headers={"Content-Length": "4"})
    proxy.reload()
    with proxy.traffic(6) as results:
        wait_for_more(results, 20)
        slow.send(b"late")
        assert slow.answer().body == b"late"
        wait_for_more(results, 20)
    assert (set(results), backend.peak) == ({200}, 1)


def test_an_abandoned_request_keeps_its_slot_across_a_reload(proxy, queued):
    proxy.start((proxy.backend(), ONE), balancer=queued)
    held = proxy.hold(1)
    held.client.close()
    assert held.connection.recv(1) == b""
    proxy.reload()
    client = proxy.enqueue()
    time.sleep(0.2)
    held.release()
    assert (client.answer().status, held.backend.peak) == (200, 1)


@pytest.mark.parametrize("before, after", [(DIRECT, QUEUE), (QUEUE, DIRECT), (QUEUE, POOLED),
                                           (POOLED, QUEUE)])
def test_a_reload_may_change_the_balancer(proxy, before, after):
    servers = [(proxy.backend(), ONE) for _ in range(2)]
    proxy.start(*servers, balancer=before)
    held = proxy.hold(10000)
    proxy.configure(*servers, balancer=after)
    proxy.reload()
    for _ in range(4):
        assert held.backend.address not in proxy.get(size=10).tried
    assert proxy.finish(held).status == 200
    assert_all_slots_work(proxy, 2)


def test_a_reload_may_change_the_number_of_slots(proxy, queued):
    backend = proxy.backend()
    proxy.start((backend, ONE), balancer=queued)
    proxy.hold(1000)
    proxy.configure((backend, "max_conns=3"), balancer=queued)
    proxy.reload()
    for _ in range(2):
        proxy.hold(1000)
    proxy.enqueue()
    assert backend.peak == 3


def test_reloads_under_load_keep_to_the_slots(proxy, queued):
    proxy.start((proxy.backend(), ONE), (proxy.backend(), "max_conns=2"), balancer=queued,
                more="keepalive 8;")
    with proxy.traffic(10) as results:
        for _ in range(5):
            proxy.reload()
            wait_for_more(results, 30)
    assert set(results) == {200}
    assert [backend.peak for backend in proxy.backends] == [1, 2]
    assert_all_slots_work(proxy, 3)


def test_slots_hold_through_a_mix_of_failures_hang_ups_time_outs_and_reloads(proxy, queued):
    flaky, steady, backup = (proxy.backend() for _ in range(3))
    proxy.start((flaky, "max_conns=2 max_fails=3 fail_timeout=0"), (steady, ONE),
                (backup, ONE + " backup"), more="keepalive 2;",
                balancer=queued.replace("100", "5 timeout=40ms"),
                server="proxy_next_upstream error http_500;")
    dice = random.Random(1)
    with proxy.traffic(10) as results:
        for step in range(1, 61):
            flaky.status, steady.status = (dice.choice([200, 200, 500]) for _ in range(2))
            leaver = proxy.client()
            leaver.ask("/work/0.02", dice.choice([1, 10, 100]))
            wait_for_more(results, dice.randrange(10))
            leaver.close()
            if step % 20 == 0:
                proxy.reload()
    assert {200, 503} <= set(results) <= {200, 500, 503}
    assert [backend.peak for backend in (flaky, steady)] == [2, 1] and backup.peak <= 1
    proxy.wait_until_idle()
    assert proxy.queue("waiting") == 0


@pytest.mark.parametrize("reloads", [False, True])
def test_a_killed_worker_gives_up_its_slots_and_its_places(proxy, reloads, queued):
    proxy.start((proxy.backend(), ONE), (proxy.backend(), ONE), balancer=queued)
    (victim, doomed), (survivor, spared) = proxy.workers().items()
    others = proxy.workers()
    lost, kept = proxy.hold(1000, doomed), proxy.hold(1000, spared)
    proxy.enqueue(size=1000, client=others[victim])
    waiting = proxy.enqueue(size=1000, client=others[survivor])
    if reloads:
        proxy.reload()
    os.kill(victim, signal.SIGKILL)
    assert waiting.answer().tried == [lost.backend.address]
    assert (proxy.finish(kept).status, kept.backend.peak) == (200, 1)
    assert_all_slots_work(proxy, 2)
    assert proxy.queue("waiting") == 0


def test_a_slot_returns_when_the_last_old_worker_is_killed(proxy, queued):
    proxy.nginx.workers = 1
    proxy.start((proxy.backend(), ONE), balancer=queued)
    [pid] = proxy.workers()
    proxy.hold(1000)
    proxy.reload()
    client = proxy.enqueue()
    os.kill(pid, signal.SIGKILL)
    assert client.answer().status == 200


def test_workers_killed_with_the_lock_under_load_lose_no_slot(proxy, tmp_path, queued):
    proxy.configure((proxy.backend(), ONE), (proxy.backend(), "max_conns=2"), balancer=queued)
    proxy.start_with_lock_killer(tmp_path)
    with proxy.traffic(8) as results:
        for kills in range(1, 5):
            (tmp_path / str(min(proxy.workers()))).touch()
            wait_for(lambda: proxy.nginx.log().count("died holding the lock") == kills)
            wait_for_more(results, 30)
    assert all(result == 200 or isinstance(result, ConnectionError) for result in results)
    assert_all_slots_work(proxy, 3)
    assert proxy.queue("waiting") == 0
