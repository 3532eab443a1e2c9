# SPDX-License-Identifier: MIT
"""Which errors keep requests from a backend, and which answers say nothing of a request's work."""

import random

import pytest

from harness import DIRECT, POOLED, QUEUE, wait_for

# A request of this size would take minutes at the first guess of a speed, and so would its hold.
LARGE = 1000


@pytest.fixture(params=[DIRECT, QUEUE, POOLED], ids=["direct", "overtake", "pooled"])
def start(request, proxy):
    def start_nginx(*servers, **settings):
        pairs = [entry if isinstance(entry, tuple) else (entry, "") for entry in servers]
        proxy.start(*[(backend, f"max_fails=0 max_conns=2 {words}") for backend, words in pairs],
                    balancer=request.param, **settings)
    return start_nginx


def has_idle_load(proxy):
    proxy.wait_until_idle()
    return any(proxy.column("load"))


@pytest.mark.parametrize("path, retries", [("/answer/500", "off"), ("/answer/429", "off"),
                                           ("/answer/500", "http_500"), ("/drop", "off")])
def test_an_error_that_every_backend_gives_leaves_every_slot_in_use(proxy, start, path, retries):
    start(proxy.backend(), proxy.backend(), server=f"proxy_next_upstream {retries};")
    for _ in range(100):
        proxy.get(path, LARGE)
    assert not has_idle_load(proxy)
    assert sum(proxy.column("failed")) == (100 if retries == "off" else 200)
    proxy.get("/answer/404", LARGE)
    assert proxy.column("paused") == [False, False]
    for _ in range(4):
        proxy.hold(LARGE)
    assert proxy.column("active") == [2, 2]


def test_errors_among_other_answers_hold_no_backend_back(proxy, start):
    start((proxy.backend(), "weight=2"), proxy.backend())
    for status in [429, 500, 503, 500, 404] * 10:
        proxy.get(f"/answer/{status}", LARGE)
    assert (has_idle_load(proxy), proxy.column("requests")) == (False, [50, 0])


def test_a_pause_sends_nothing_to_a_backup(proxy, start):
    start(proxy.backend(), (proxy.backend(), "down"), (proxy.backend(), "backup"))
    assert {proxy.get("/answer/500").status for _ in range(20)} == {500}
    assert (proxy.column("requests"), proxy.column("paused")) == ([20, 0, 0], [False] * 3)


def start_paused(proxy, start, **settings):
    """Starts two servers, and gives the first a pause of a second."""
    broken, sound = proxy.backend(), proxy.backend()
    # Neither status teaches a speed, so the broken one stays the first choice.
    broken.status, sound.status = 500, 404
    start((broken, "weight=2"), sound, **settings)
    for path in ["/", "/work/2", "/", "/", "/"]:
        assert proxy.get(path, LARGE).tried == [broken.address]
    assert proxy.column("paused") == [True, False]
    return broken, sound


def test_a_retry_may_use_a_paused_server(proxy, start):
    broken, sound = start_paused(proxy, start, server="""
        location /again { proxy_pass http://pool; proxy_next_upstream http_404; }""")
    assert proxy.get("/again", LARGE).tried == [sound.address, broken.address]


def test_a_mended_server_returns(proxy, start):
    broken, _ = start_paused(proxy, start)
    broken.status = 404
    wait_for(lambda: proxy.get(size=LARGE).tried == [broken.address])
    assert {proxy.get(size=LARGE).tried[0] for _ in range(10)} == {broken.address}


def test_the_end_of_an_outage_ends_every_pause(proxy, start):
    start_paused(proxy, start)
    for _ in range(5):
        proxy.get("/answer/500", LARGE)
    proxy.get("/answer/404", LARGE)
    assert proxy.column("paused") == [False, False]


def test_requests_do_not_wait_for_a_server_that_gets_paused(proxy, queued):
    broken, sound = proxy.backend(), proxy.backend()
    broken.status = 500
    proxy.start((broken, "max_conns=1 weight=9"), (sound, "max_conns=1"), balancer=queued)
    for path in ["/", "/work/2", "/", "/"]:
        proxy.get(path, LARGE)
    held = proxy.hold(LARGE)
    clients = [proxy.enqueue(size=LARGE) for _ in range(3)]
    assert proxy.finish(held).status == 500
    assert [client.answer().status for client in clients] == [200] * 3


@pytest.mark.parametrize("share_of_bad_requests", [0, 0.5])
def test_a_backend_that_alone_fails_gets_few_requests(proxy, start, share_of_bad_requests):
    broken, _ = start_paused(proxy, start)
    dice = random.Random(1)
    paths = ["/answer/500" if dice.random() < share_of_bad_requests else "/" for _ in range(200)]
    assert [proxy.get(path, LARGE).tried for path in paths].count([broken.address]) < 20


def test_a_backend_that_cannot_be_reached_is_held_back_at_once(proxy, start):
    start((proxy.backend(alive=False), "weight=2"), proxy.backend())
    proxy.get("/answer/404", LARGE)
    assert has_idle_load(proxy)


@pytest.mark.parametrize("statuses, status, counts", [
    ("502-504", 500, False), ("502-504", 502, True), ("502-504", 504, True),
    ("503 404", 404, True), ("off", 503, False)])
def test_the_operator_chooses_the_statuses_that_count(proxy, statuses, status, counts):
    first, second = proxy.backend(), proxy.backend()
    first.status, second.status = status, 400
    proxy.start((first, "weight=2"), second, more=f"postprice_errors {statuses};")
    statuses = {proxy.get(size=LARGE).status for _ in range(30)}
    assert statuses == ({status, 400} if counts else {status})
    assert (proxy.column("failed")[0] > 0, proxy.column("speed")) == (counts, [2, 1])


@pytest.mark.parametrize("method, status", [("GET", 404), ("GET", 304), ("GET", 302), ("POST", 308),
                                            ("HEAD", 200), ("OPTIONS", 204), ("GET", None)])
def test_quick_answers_do_not_make_a_slow_route_look_quick(proxy, method, status):
    """With no status, the client leaves and the backend gives up."""
    proxy.start(proxy.backend())
    for _ in range(6):
        proxy.get("/work/0.02", 1)
    client = proxy.client()
    for _ in range(4):
        if status:
            client.request(method, f"/answer/{status}", headers={"X-Size": "10000"})
            assert client.answer().status == status
        else:
            held = proxy.hold(10000)
            held.client.close()
            held.release()
        proxy.wait_until_idle()
    proxy.hold(10000)
    assert proxy.column("load")[0] * proxy.column("speed")[0] > 5000


def test_a_redirect_after_a_form_teaches_a_speed(proxy):
    proxy.start(proxy.backend())
    client = proxy.client()
    proxy.backends[0].status = 303
    for _ in range(5):
        client.ask("/work/0.02", 1e6, b"form")
        client.answer()
    wait_for(lambda: proxy.column("speed")[0] > 1000)
