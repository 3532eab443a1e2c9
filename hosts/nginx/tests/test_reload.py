# SPDX-License-Identifier: MIT
"""What a reload keeps."""

import os
import shutil
import signal
import time

import pytest

from harness import wait_for, wait_for_more


@pytest.mark.parametrize("reloads", [1, 3])
def test_queues_outlive_reloads_until_their_work_is_done(proxy, reloads):
    proxy.start(proxy.backend(), proxy.backend())
    large = proxy.hold(100000)
    proxy.configure(*reversed(proxy.backends), zone="2m")
    for _ in range(reloads):
        proxy.reload()
    assert sorted(proxy.column("load")) == pytest.approx([0, 100000], abs=200)
    small = [proxy.hold(10000) for _ in range(3)]
    assert all(held.backend is not large.backend for held in small)
    assert {proxy.finish(held).status for held in [large, *small]} == {200}
    proxy.wait_until_idle()
    assert proxy.column("load") == [0, 0]


def test_a_queue_is_kept_only_while_its_old_worker_lives(proxy):
    proxy.start(proxy.backend(), proxy.backend())
    (victim, doomed), (_, spared) = proxy.workers().items()
    proxy.hold(100000, doomed)
    kept = proxy.hold(200000, spared)
    proxy.reload()
    os.kill(victim, signal.SIGKILL)
    wait_for(lambda: min(proxy.column("load")) == 0)
    time.sleep(1.5)
    assert sorted(proxy.column("load")) == pytest.approx([0, 200000], abs=200)
    assert proxy.finish(kept).status == 200


def test_speeds_and_counts_are_kept_and_a_newcomer_gets_their_unit(proxy):
    old, new = proxy.backend(), proxy.backend()
    proxy.start(old)
    for _ in range(10):
        proxy.get("/work/0.01", 1e6)
    proxy.wait_until_idle()
    [speed] = proxy.column("speed")
    assert speed > 1000
    proxy.configure((new, "weight=2"), old, balancer="postprice $http_x_size scheme=greedy;")
    proxy.reload()
    assert proxy.column("speed") == pytest.approx([2 * speed, speed], rel=1e-4)
    assert (proxy.column("requests"), proxy.status()["scheme"]) == ([0, 10], "greedy")


def test_more_servers_do_not_make_sizes_look_false(proxy):
    old = proxy.backend()
    proxy.start(old)
    for _ in range(10):
        proxy.get("/work/0.05", 1)
    proxy.wait_until_idle()
    proxy.configure(old, (proxy.backend(), "weight=1000 down"))
    proxy.reload()
    for _ in range(20):
        proxy.hold(1)
    # About a second. Scaled by the speed of the larger fleet, it would be 500.
    assert proxy.column("load")[0] < 100


def test_a_removed_server_finishes_what_it_has(proxy):
    gone, staying = proxy.backend(), proxy.backend()
    proxy.start(gone)
    held = proxy.hold(1000)
    proxy.configure(staying)
    proxy.reload()
    assert proxy.column("load") == [0]
    assert proxy.finish(held).status == 200


def test_a_refused_configuration_changes_nothing(proxy):
    backend = proxy.backend()
    proxy.start(backend)
    held = proxy.hold(1000)
    proxy.configure(backend, balancer="postprice $http_x_size scheme=none;")
    proxy.nginx.reload()
    wait_for(lambda: "unknown scheme" in proxy.nginx.log())
    assert proxy.column("active") == [1]
    proxy.configure(backend)
    proxy.reload()
    assert proxy.column("load") == pytest.approx([1000], abs=100)
    assert proxy.finish(held).status == 200


def test_another_copy_of_the_module_starts_afresh(proxy, tmp_path):
    backend = proxy.backend()
    proxy.start(backend)
    held = proxy.hold(1000)
    proxy.nginx.module = shutil.copy(proxy.nginx.module, tmp_path)
    proxy.configure(backend)
    proxy.reload()
    assert proxy.status()["requests"] == 0
    assert (proxy.get(size=1).status, proxy.finish(held).status) == (200, 200)


def test_reloads_under_load_fail_no_request(proxy):
    proxy.start(*[proxy.backend() for _ in range(3)], more="keepalive 8;")
    with proxy.traffic(6) as results:
        for _ in range(4):
            proxy.reload()
            wait_for_more(results, 20)
    assert set(results) == {200}
    proxy.wait_until_idle()
    assert proxy.status()["round_robin"] == 0
