# SPDX-License-Identifier: MIT
"""postprice_tenant and postprice_weight: who goes first, and whom a full queue refuses."""

import resource
import time

import pytest

from harness import wait_for


def start_busy(proxy, limit=100, more="postprice_tenant $http_x_tenant;", **settings):
    """Starts one backend of one slot. Gives the request that fills it."""
    proxy.start((proxy.backend(), "max_conns=1"),
                balancer=f"postprice; postprice_queue {limit}; {more}", **settings)
    return proxy.hold()


def test_a_tenant_does_not_wait_for_anothers_flood(proxy):
    held = start_busy(proxy)
    clients = [proxy.enqueue("/crawl", tenant="crawler", work=0.02) for _ in range(20)]
    clients.append(proxy.enqueue("/polite", tenant="polite"))
    proxy.finish(held)
    assert {client.answer().status for client in clients} == {200}
    assert held.backend.paths.index("/polite") <= 3


def test_a_full_queue_refuses_the_tenant_with_the_most_waiting(proxy):
    held = start_busy(proxy, 5)
    crawls = [proxy.enqueue(tenant="crawler") for _ in range(5)]
    assert proxy.get(tenant="crawler").status == 503
    polite = [proxy.enqueue(tenant=name) for name in "aab"]
    assert [client.answer().status for client in crawls[2:]] == [503] * 3
    # With two each, nobody has more than the newcomer would.
    assert [proxy.get(tenant=name).status for name in "ab"] == [503] * 2
    assert (proxy.queue("waiting"), proxy.queue("rejected")) == (5, 6)
    proxy.finish(held)
    assert {client.answer().status for client in crawls[:2] + polite} == {200}
    proxy.wait_until_idle()


@pytest.mark.parametrize("crawls, pause, yields", [(30, 0, True), (30, 1.1, False), (14, 0, False)],
                         ids=["a flood", "a flood that has ended", "a full queue alone"])
def test_a_tenant_that_floods_the_queue_yields_for_a_second(proxy, crawls, pause, yields):
    proxy.start((proxy.backend(), "max_conns=1"),
                balancer=f"postprice; postprice_queue {crawls + 10}; postprice_tenant $arg_t;")
    for _ in range(2):
        proxy.get(work=0.02)
    held = proxy.hold()
    paths = ["/?t=crawler"] * crawls + ["/?t=polite"] * 10
    clients = [proxy.enqueue(path, work=0.02) for path in paths]
    assert proxy.get("/?t=crawler").status == 503
    time.sleep(pause)
    proxy.finish(held)
    assert {client.answer().status for client in clients} == {200}
    crawls_before_last_polite = crawls - held.backend.paths[::-1].index("/?t=polite")
    assert (crawls_before_last_polite <= 3) == yields


def test_a_queue_full_of_different_tenants_fits_its_memory(proxy):
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    held = start_busy(proxy, 1100, "postprice_tenant $request_id;")
    for _ in range(3):
        clients = [proxy.client() for _ in range(1100)]
        for client in clients:
            client.ask("/")
        wait_for(lambda: proxy.queue("waiting") == 1100)
        for client in clients:
            client.close()
        wait_for(lambda: proxy.queue("waiting") == 0)
    assert (proxy.queue("rejected"), proxy.finish(held).status) == (0, 200)


def test_a_tenant_may_come_from_auth_request(proxy):
    start_busy(proxy, 2, "postprice_tenant $user;", server="""
        location = /auth { return 204; }
        location /page { auth_request /auth; auth_request_set $user $http_x_key;
                         proxy_pass http://pool; }""")
    crawls = [proxy.enqueue("/page", key="crawler") for _ in range(2)]
    proxy.enqueue("/page", key="polite")
    assert crawls[1].answer().status == 503


def test_a_heavier_request_goes_first_and_an_unusable_weight_is_1(proxy):
    held = start_busy(proxy, more="postprice_weight $http_x_weight;")
    weights = [None, "1e99", "-5", "nan", 100]
    clients = [proxy.enqueue(f"/{i}", weight=weight) for i, weight in enumerate(weights)]
    proxy.finish(held)
    assert {client.answer().status for client in clients} == {200}
    assert held.backend.paths[1:] == ["/4", "/0", "/1", "/2", "/3"]
