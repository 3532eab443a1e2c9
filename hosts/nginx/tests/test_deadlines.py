# SPDX-License-Identifier: MIT
"""postprice_deadline: who is refused, when, and that no kind is refused for ever."""

import time

import pytest

from harness import POOLED, wait_for

METRICS = "location = /metrics { postprice_status prometheus; }"


@pytest.fixture
def backend(proxy):
    """One slot, which has taught nginx that /slow takes half a second."""
    made = proxy.backend()
    proxy.start((made, "max_conns=1"), balancer=POOLED + "postprice_deadline $http_x_within;",
                server=METRICS)
    for _ in range(2):
        proxy.get("/slow", work=0.5)
    return made


def test_a_request_too_long_for_its_deadline_is_refused_at_once(proxy, backend):
    response = proxy.get("/slow", within="200ms")
    assert (response.status, response.getheader("Retry-After")) == (503, "1")
    assert (proxy.queue("too_late"), proxy.queue("held"), len(backend.paths)) == (1, 0, 2)
    assert b'postprice_queue_too_late_total{upstream="pool"} 1\n' in proxy.get("/metrics").body
    assert 'the deadline cannot be met in upstream "pool"' in proxy.nginx.log()


def test_a_request_behind_too_much_work_is_refused_and_told_the_wait(proxy, backend):
    held = proxy.hold()
    for _ in range(20):
        proxy.enqueue("/slow")
    response = proxy.get("/slow", within="4s")
    assert response.status == 503 and int(response.getheader("Retry-After")) >= 5
    patient = proxy.enqueue("/slow", within="5m")
    proxy.finish(held)
    assert patient.answer().status == 200


@pytest.mark.parametrize("within", ["", "0", "soon", "-1", "9" * 30, "1e15", "30.5", "1m"])
def test_an_unusable_or_a_distant_deadline_refuses_nothing(proxy, backend, within):
    assert proxy.get("/slow", within=within).status == 200


def test_a_request_whose_deadline_passes_in_the_queue_is_not_sent(proxy):
    backend = proxy.backend()
    proxy.start((backend, "max_conns=1"), balancer=POOLED + "postprice_deadline 1s;")
    held = proxy.hold()
    response = proxy.enqueue("/late").answer()
    assert (response.status, response.getheader("Retry-After")) == (503, "1")
    assert proxy.finish(held).status == 200
    proxy.wait_until_idle()
    assert (proxy.queue("expired"), proxy.queue("waiting"), backend.paths) == (1, 0, ["/hold"])


def test_a_kind_that_has_become_quick_is_admitted_again(proxy, backend):
    wait_for(lambda: time.sleep(0.2) or proxy.get("/slow", within="200ms").status == 200)
    assert proxy.queue("too_late") > 0
    assert [proxy.get("/slow", within="200ms").status for _ in range(3)] == [200] * 3
