# SPDX-License-Identifier: MIT
"""nginx's rules for servers. Each test also runs on least_conn, to show that they are nginx's."""

from functools import partial

import pytest

from harness import DIRECT, POOLED, QUEUE, wait_for


@pytest.fixture(params=[DIRECT, QUEUE.replace(";", " slots=4;", 1),
                        POOLED.replace(";", " slots=4;", 1), "least_conn;"],
                ids=["direct", "overtake", "pooled", "least_conn"])
def start(request, proxy):
    return partial(proxy.start, balancer=request.param)


def test_a_server_that_is_down_gets_nothing(proxy, start):
    down, up = proxy.backend(), proxy.backend()
    start((down, "down weight=9"), up)
    assert {proxy.hold(1000).backend for _ in range(4)} == {up}


def test_with_every_server_down_there_is_no_live_upstream(proxy, start):
    start((proxy.backend(), "down"), (proxy.backend(), "down"))
    response = proxy.get()
    assert (response.status, response.tried) == (502, ["pool"])


def test_a_backup_stays_idle_while_a_primary_is_busy(proxy, start):
    primary, backup = proxy.backend(), proxy.backend()
    start(primary, (backup, "backup weight=9"))
    assert {proxy.hold(1000).backend for _ in range(4)} == {primary}


def test_backups_share_the_work_when_the_primaries_fail(proxy, start):
    dead, backups = proxy.backend(alive=False), [proxy.backend(), proxy.backend()]
    start((dead, "fail_timeout=1h"), *[(backup, "backup") for backup in backups])
    assert {proxy.hold(1000).backend for _ in range(5)} == set(backups)


def test_a_retry_goes_to_a_server_not_yet_tried(proxy, start):
    """More servers than a word has bits."""
    primaries = [proxy.backend(alive=False) for _ in range(70)]
    backup = proxy.backend(alive=False)
    start(*[(backend, "max_fails=0") for backend in primaries], (backup, "backup max_fails=0"))
    for _ in range(2):
        response = proxy.get(size=1)
        assert response.status == 502
        assert sorted(response.tried[:-1]) == sorted(backend.address for backend in primaries)
        assert response.tried[-1] == backup.address


@pytest.mark.parametrize("status, tries, tried", [(503, 0, 3), (503, 2, 2), (404, 0, 3)])
def test_proxy_next_upstream_and_its_limit(proxy, start, status, tries, tried):
    backends = [proxy.backend() for _ in range(3)]
    for backend in backends:
        backend.status = status
    start(*backends,
          server=f"proxy_next_upstream http_{status}; proxy_next_upstream_tries {tries};")
    response = proxy.get(size=1)
    assert response.status == status
    assert len(set(response.tried)) == len(response.tried) == tried


def test_max_fails_takes_a_server_out(proxy, start):
    dead, backup = proxy.backend(alive=False), proxy.backend()
    start((dead, "max_fails=3 fail_timeout=1h"), (backup, "backup"))
    assert [dead.address in proxy.get(size=1).tried for _ in range(6)] == [True] * 3 + [False] * 3


def test_a_server_returns_after_fail_timeout_by_one_trial(proxy, start):
    primary, backup = proxy.backend(alive=False), proxy.backend()
    start((primary, "fail_timeout=1s"), (backup, "backup"))
    assert proxy.get(size=1).tried == [primary.address, backup.address]
    primary.start()
    wait_for(lambda: proxy.get(size=1).tried == [primary.address])
    assert {proxy.get(size=1).tried[0] for _ in range(5)} == {primary.address}


def test_a_lone_server_is_never_taken_out(proxy, start):
    backend = proxy.backend(alive=False)
    start((backend, "fail_timeout=1h"))
    assert proxy.get().status == 502
    backend.start()
    assert proxy.get().status == 200


@pytest.mark.parametrize("balancer", [DIRECT, "least_conn;"])
def test_max_conns_holds_across_workers(proxy, balancer):
    small, large, backup = proxy.backend(), proxy.backend(), proxy.backend()
    proxy.start((small, "max_conns=1 weight=9"), (large, "max_conns=2"),
                (backup, "backup max_conns=1"), balancer=balancer)
    held = [proxy.hold(1000, client) for client in [*proxy.workers().values(), None, None]]
    assert [request.backend for request in held] == [small, large, large, backup]
    assert proxy.get().status == 502
    proxy.finish(held[0])
    wait_for(lambda: proxy.get().tried == [small.address])


def test_keepalive_reuses_the_connection(proxy, start):
    backend = proxy.backend()
    start(backend, (proxy.backend(), "down"), more="keepalive 4;")
    client = proxy.client()
    assert [client.get(size=1).status for _ in range(10)] == [200] * 10
    assert len(set(backend.client_ports)) == 1


def test_tls_sessions_are_resumed(proxy, start):
    backend = proxy.tls_backend()
    start(backend, server="location /hold/tls { proxy_pass https://pool; }")
    for client in proxy.workers().values():
        for _ in range(2):
            held = proxy.hold(1, client, "/hold/tls")
            is_resumed = held.connection.session_reused
            assert proxy.finish(held).status == 200
        assert is_resumed
    # A hang-up must shut TLS down too, or nginx logs an alert.
    held = proxy.hold(1, path="/hold/tls")
    held.client.close()
    assert held.connection.recv(1) == b""
