# SPDX-License-Identifier: MIT
"""Backends that fail, clients that leave, workers that die and zones that fill."""

import http.client
import os
import signal
import socket

import pytest

from harness import wait_for


@pytest.mark.parametrize("fault", ["refuses", 500, 429])
def test_a_broken_backend_does_not_look_idle(proxy, fault):
    broken = proxy.backend(alive=fault != "refuses")
    broken.status = fault
    proxy.start((broken, "max_fails=0"), proxy.backend(), proxy.backend())
    clients = [proxy.client() for _ in range(4)]
    for _ in range(25):
        for client in clients:
            client.ask("/work/0.02", 0.02)
        for client in clients:
            client.answer()
    proxy.wait_until_idle()
    tried = proxy.column("requests")[0]
    assert 0 < tried < 34
    assert proxy.column("failed") == [tried, 0, 0]


def test_the_status_names_each_servers_state(proxy):
    proxy.start((proxy.backend(alive=False), "fail_timeout=1h"), (proxy.backend(), "down"),
                (proxy.backend(), "backup"))
    proxy.get()
    assert proxy.column("state") == ["failed", "down", "up"]
    assert proxy.column("server") == [backend.address for backend in proxy.backends]


def test_a_time_out_leaks_no_ticket(proxy):
    proxy.start(proxy.backend(), proxy.backend(),
                server="location /hold { proxy_pass http://pool; proxy_read_timeout 100ms; }")
    assert proxy.get("/hold", 1000).status == 504
    proxy.wait_until_idle()
    assert (proxy.column("failed"), proxy.column("speed")) == ([1, 1], [1, 1])


@pytest.mark.parametrize("buffering", ["on", "off"])
def test_an_answer_that_breaks_off_is_a_failure(proxy, buffering):
    proxy.start(proxy.backend(), server=f"proxy_buffering {buffering};")
    with pytest.raises(http.client.HTTPException):
        proxy.get("/cut", 1000)
    proxy.wait_until_idle()
    assert (proxy.column("failed"), proxy.column("speed")) == ([1], [1])


def abandon(held):
    held.client.close()
    assert held.connection.recv(1) == b"", "the backend is told, as under any balancer"
    return held


@pytest.mark.parametrize("more", ["", "keepalive 4;"])
def test_a_backend_stays_booked_while_it_works_for_nobody(proxy, more):
    proxy.start(proxy.backend(), proxy.backend(), more=more)
    abandoned = abandon(proxy.hold(10000))
    others = [proxy.hold(1000) for _ in range(3)]
    assert all(held.backend is not abandoned.backend for held in others)
    for held in others:
        abandon(held).release()
    abandoned.release()
    proxy.wait_until_idle()
    assert sorted(proxy.column("abandoned")) == [1, 3]
    assert (proxy.column("load"), proxy.column("failed")) == ([0, 0], [0, 0])


def test_a_backend_that_gives_up_with_the_client_is_free_at_once(proxy):
    proxy.start(proxy.backend())
    abandon(proxy.hold(1e9)).connection.shutdown(socket.SHUT_RDWR)
    proxy.wait_until_idle()
    assert (proxy.column("load"), proxy.column("speed")) == ([0], [1])


def test_an_abandoned_request_is_given_up_after_the_read_time_out(proxy):
    proxy.start(proxy.backend(), server="proxy_read_timeout 2s;")
    abandon(proxy.hold(1e9))
    proxy.wait_until_idle()


def test_a_hang_up_frees_its_place_under_max_conns(proxy):
    proxy.start((proxy.backend(), "max_conns=1"))
    abandon(proxy.hold(1))
    wait_for(lambda: proxy.get(size=1).status == 200)


def test_a_killed_worker_leaves_no_backend_busy(proxy):
    proxy.start(*[(proxy.backend(), "max_conns=1") for _ in range(2)])
    (victim, doomed), (_, spared) = proxy.workers().items()
    lost, kept = proxy.hold(10000, doomed), proxy.hold(10000, spared)
    os.kill(victim, signal.SIGKILL)
    wait_for(lambda: "died with requests open" in proxy.nginx.log())
    assert sorted(proxy.column("load")) == pytest.approx([0, 10000], abs=100)
    assert proxy.get(size=1).tried == [lost.backend.address]
    assert proxy.finish(kept).status == 200
    proxy.wait_until_idle()
    assert (proxy.column("load"), proxy.status()["recoveries"]) == ([0, 0], 1)


def test_a_worker_killed_with_the_lock_stops_no_other(proxy, tmp_path):
    proxy.configure(*[(proxy.backend(), "max_conns=1") for _ in range(2)])
    proxy.start_with_lock_killer(tmp_path)
    (victim, doomed), (_, spared) = proxy.workers().items()
    kept = proxy.hold(10000, spared)
    (tmp_path / str(victim)).touch()
    with pytest.raises(ConnectionError):
        doomed.get(size=10000)
    wait_for(lambda: min(proxy.column("load")) == 0)
    assert "died holding the lock" in proxy.nginx.log()
    assert sorted(proxy.column("load")) == pytest.approx([0, 10000], abs=100)
    assert proxy.hold(10000).backend is not kept.backend
    assert proxy.finish(kept).status == 200
    assert proxy.status()["round_robin"] == 0


def assert_one_warning(proxy):
    assert proxy.nginx.log().count("postprice:") == 1
    assert 'upstream "pool" falls back on round robin: its zone is full' in proxy.nginx.log()


def test_a_zone_that_fills_fails_no_request_and_recovers(proxy):
    proxy.start(proxy.backend(), proxy.backend(), zone="80k")
    held = [proxy.hold(1000)]
    assert proxy.status()["tickets"] == 1
    while proxy.status()["round_robin"] < 10:
        assert len(held) < 400
        held += [proxy.hold(1000) for _ in range(20)]
    assert {request.backend for request in held[-2:]} == set(proxy.backends)
    assert {proxy.finish(request).status for request in held} == {200}
    proxy.wait_until_idle()
    assert_one_warning(proxy)
    proxy.hold(1000)
    assert proxy.status()["tickets"] == 1


@pytest.mark.parametrize("sharers", [0, 5])
def test_a_zone_too_small_to_start_serves_by_round_robin(proxy, sharers):
    """Alone, the upstream has room for its counts. Among others, it has none."""
    backends = [proxy.backend() for _ in range(2)]
    proxy.start(*backends, zone="40k", http="".join(
        f"upstream u{i} {{ zone pool; server {backends[0].address}; }}" for i in range(sharers)))
    assert (proxy.status() is None) == (sharers > 0)
    tried = [proxy.get(size=1).tried[0] for _ in range(4)]
    assert tried == [backend.address for backend in backends] * 2
    assert_one_warning(proxy)
