# SPDX-License-Identifier: MIT
"""Responses that stay open: those that are idle give up their slot, and busy ones keep it."""

import time

import pytest

from harness import DIRECT, POOLED, QUEUE, wait_for

STREAMS = """location /stream/ {
    proxy_pass http://pool; proxy_buffering off; proxy_set_header Upgrade websocket; }"""
SIZED = {"direct": DIRECT, "overtake": QUEUE.replace(";", " slots=1;", 1)}
with_sizes = pytest.mark.parametrize("balancer", SIZED.values(), ids=SIZED)


def open_stream(proxy, kind, size):
    client = proxy.client()
    client.request("GET", f"/stream/{kind}", headers={"X-Size": size, "Upgrade": "websocket"})
    return proxy.arrival(client)


@pytest.mark.parametrize("balancer", [*SIZED.values(), POOLED.replace(";", " slots=1;", 1)],
                         ids=[*SIZED, "pooled"])
@pytest.mark.parametrize("kind, size", [("websocket", "1e6"), ("events", "0.1"),
                                        ("download", "0.1")])
def test_an_idle_stream_frees_its_slot(proxy, balancer, kind, size):
    """The download is idle because its client never reads."""
    proxy.start(proxy.backend(), proxy.backend(), balancer=balancer, server=STREAMS)
    stream = open_stream(proxy, kind, size)
    proxy.wait_until_idle()
    assert {proxy.hold(size).backend for _ in range(2)} == set(proxy.backends)
    stream.release()
    stream.client.close()
    time.sleep(0.1)
    assert (proxy.column("active"), proxy.column("speed")) == ([1, 1], [1, 1])


@with_sizes
@pytest.mark.parametrize("kind", ["tokens", "header"])
def test_a_busy_stream_keeps_its_slot_and_teaches(proxy, balancer, kind):
    """Both are long overdue. One sends all the time, and the other computes after its header."""
    proxy.start(proxy.backend(), proxy.backend(), balancer=balancer, server=STREAMS)
    stream = open_stream(proxy, kind, "0.01")
    time.sleep(1.5)
    assert sum(proxy.column("active")) == 1
    for _ in range(4):
        wait_for(lambda: sum(proxy.column("active")) == 1)
        assert stream.backend.address not in proxy.get(size=0).tried
    assert proxy.finish(stream).status == 200
    wait_for(lambda: min(proxy.column("speed")) < 0.1)


@with_sizes
def test_a_silent_stream_keeps_its_slot_for_its_expected_time(proxy, balancer):
    proxy.start(proxy.backend(), balancer=balancer, server=STREAMS)
    open_stream(proxy, "events", "1000")
    time.sleep(1.5)
    assert proxy.column("active") == [1]


def test_a_stream_that_another_request_overtakes_frees_its_slot(proxy):
    proxy.start(proxy.backend(), proxy.backend(), server=STREAMS)
    stream = open_stream(proxy, "tokens", "0.01")
    assert proxy.hold(1e-6).backend is not stream.backend
    wait_for(lambda: proxy.get(size=0).tried == [stream.backend.address])
    wait_for(lambda: sum(proxy.column("active")) == 1)
