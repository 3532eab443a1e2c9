# SPDX-License-Identifier: MIT
"""Sizes, speeds and what is reported of them."""

import json
import math

import pytest

from harness import wait_for

LOG = {"http": "log_format terms '$uri $postprice_wait $postprice_price $postprice_rate';",
       "server": "access_log terms.log terms;"}


def test_workers_share_one_view_of_the_queues(proxy):
    proxy.start(proxy.backend(), proxy.backend())
    first, second = proxy.workers().values()
    large = proxy.hold(10000, first)
    small = [proxy.hold(700, second)] + [proxy.hold(700) for _ in range(3)]
    assert all(held.backend is not large.backend for held in small)
    assert sorted(proxy.column("load")) == pytest.approx([2800, 10000], abs=100)
    assert proxy.status()["tickets"] == 5
    assert {proxy.finish(held).status for held in [large, *small]} == {200}
    proxy.wait_until_idle()
    assert proxy.column("load") == [0, 0]


def test_slots_say_how_many_requests_a_backend_runs_at_once(proxy):
    slow, fast = proxy.backend(), proxy.backend()
    proxy.start(slow, (fast, "weight=2"), balancer="postprice $http_x_size slots=3 scheme=greedy;")
    assert [proxy.hold(size).backend for size in [8000] * 3 + [2000] * 3] == [fast] * 3 + [slow] * 3
    assert proxy.column("load") == pytest.approx([2000, 4000], abs=100)
    assert (proxy.column("slots"), proxy.column("speed")) == ([3, 3], [1, 2])


def test_weight_is_the_first_guess(proxy):
    slow, fast = proxy.backend(), proxy.backend()
    proxy.start(slow, (fast, "weight=4"))
    assert proxy.column("speed") == [1, 4]
    assert proxy.hold(4000).backend is fast
    assert proxy.column("load") == pytest.approx([0, 1000], abs=100)


def test_speeds_are_learnt_in_the_unit_of_the_sizes(proxy):
    slow, fast = proxy.backend(), proxy.backend()
    fast.speed = 8
    proxy.start((slow, "weight=2"), fast)
    clients = [proxy.client(), proxy.client()]

    def has_learnt():
        for client in clients:
            client.ask("/work/0.1", 1e6)
        for client in clients:
            client.answer()
        speeds = proxy.column("speed")
        return 1e6 < speeds[0] < 2e7 and speeds[1] > 1.5 * speeds[0]
    wait_for(has_learnt)


def test_a_mirror_subrequest_teaches_its_backends_speed(proxy):
    proxy.start(proxy.backend(), server="""
        location /mirrored { mirror /work/0.02; proxy_pass http://127.0.0.1:$server_port/worker; }
        """)
    for _ in range(5):
        assert proxy.get("/mirrored", 1e6).status == 204
    wait_for(lambda: proxy.column("speed")[0] > 1000)


ROUTES = "map $uri $route { default 7; /hold 5000; } map $route $size { default $route; }"
# The subrequest's 403 teaches no speed, so a load is still a size.
AUTH = """location /hold { auth_request /answer/403; error_page 403 = @on; }
          location @on { proxy_pass http://pool; }"""


@pytest.mark.parametrize("lines, path", [
    (AUTH, "/hold"),
    ("proxy_intercept_errors on; error_page 404 = /hold;", "/answer/404"),
    ("location /hold/set { set $size 5000; proxy_pass http://pool; }", "/hold/set"),
], ids=["subrequest", "redirect", "set"])
def test_a_request_gets_its_own_size_from_a_map(proxy, lines, path):
    proxy.start(proxy.backend(), balancer="postprice $size;", http=ROUTES, server=lines)
    proxy.hold(path=path)
    assert proxy.column("load") == pytest.approx([5000], abs=100)
    assert "postprice:" not in proxy.nginx.log()


@pytest.mark.parametrize("is_volatile", [False, True])
def test_a_size_that_another_directive_has_cached_draws_one_warning(proxy, is_volatile):
    proxy.nginx.workers = 1
    proxy.start(proxy.backend(), balancer="postprice $size;",
                http=ROUTES.replace("{", "{ volatile;") if is_volatile else ROUTES,
                server=AUTH + "proxy_set_header X-Size $size;")
    for _ in range(2):
        proxy.hold()
    assert (proxy.column("load")[0] > 9000) == is_volatile
    assert proxy.nginx.log().count('add "volatile" to the maps behind $size') == (not is_volatile)


def test_a_refusal_teaches_no_speed(proxy):
    backend = proxy.backend()
    backend.status = 404
    proxy.start(backend)
    assert [proxy.get(size=1e6).status for _ in range(10)] == [404] * 10
    assert (proxy.column("speed"), proxy.column("failed")) == ([1], [0])


@pytest.mark.parametrize("sizes", [
    [None, "", "-1", "abc", "nan", "inf", "0x10", "1,5", "5 s", "1e", ".", "9" * 100],
    ["1e999", "1e300", "1e16", "1e9"],
])
def test_an_unusable_size_is_counted_and_booked_as_typical(proxy, sizes):
    proxy.start(proxy.backend())
    for _ in range(len(sizes) + 1):
        proxy.hold(1000)
    held = [proxy.hold(size) for size in sizes]
    status = proxy.status()
    assert (status["requests"], status["unsized"]) == (2 * len(sizes) + 1, len(sizes))
    assert status["backends"][0]["load"] == pytest.approx(1000 * status["requests"], abs=100)
    assert {proxy.finish(request).status for request in held} == {200}


def test_numbers_are_read_in_every_decimal_form(proxy):
    proxy.start(proxy.backend())
    for size in ["1000", "1000.0", "01000", "1e3", "10000E-1", "+1000", "1000."]:
        proxy.hold(size)
    assert proxy.status()["unsized"] == 0
    assert proxy.column("load") == pytest.approx([7000], abs=100)


def test_requests_without_any_size_are_spread(proxy):
    proxy.start(*[proxy.backend() for _ in range(3)])
    assert len({proxy.hold().backend for _ in range(3)}) == 3


@pytest.mark.parametrize("lie", [0, 1e-3, 1e4])
def test_a_false_size_is_booked_at_what_such_requests_have_taken(proxy, lie):
    proxy.start(proxy.backend())
    for size in [1, 1, 1, lie] * 4 + [1] * 4:
        proxy.get("/work/0.05", size)
    for _ in range(40):
        proxy.hold(lie)
    # Taken at their word, the 40 would come to no time at all, or to hours.
    assert 0.5 < proxy.column("load")[0] < 200


def test_a_backend_that_was_briefly_instant_gets_its_true_speed_back(proxy):
    flaky, steady = proxy.backend(), proxy.backend()
    flaky.is_serial = steady.is_serial = True
    proxy.start(flaky, steady)
    clients = [proxy.client() for _ in range(3)]

    def send(rounds):
        for _ in range(rounds):
            for client, size in zip(clients, [10, 20, 40]):
                client.ask(f"/work/{size / 2000}", size)
            for client in clients:
                client.answer()
    send(10)
    flaky.speed = math.inf
    send(100)
    flaky.speed = 1
    send(20)
    # The truth is 2,000. A loaded machine makes backends slower, never faster.
    assert max(proxy.column("speed")) < 10000
    before = proxy.column("requests")[1]
    wait_for(lambda: send(5) or proxy.column("requests")[1] >= before + 10)


def test_an_overstated_size_blocks_a_backend_only_while_it_is_served(proxy):
    proxy.start(proxy.backend(), proxy.backend())
    proxy.get(size=1e14)
    for _ in range(5):
        proxy.get(size=1)
    proxy.get(size=5e4)
    proxy.wait_until_idle()
    assert proxy.column("load") == [0, 0]


def read_terms(proxy, lines):
    log = proxy.nginx.folder / "terms.log"
    wait_for(lambda: len(log.read_text().splitlines()) == lines)
    return [line.split() for line in log.read_text().splitlines()]


@pytest.mark.parametrize("scheme", ["express", "congestion"])
def test_the_log_has_each_requests_terms(proxy, scheme):
    proxy.start(proxy.backend(), proxy.backend(),
                balancer=f"postprice $http_x_size scheme={scheme};", **LOG)
    held = [proxy.hold(size) for size in [1000, 1000, 2000, 50000] * 5]
    for request in held:
        proxy.finish(request)
    terms = sorted(tuple(map(float, line[1:])) for line in read_terms(proxy, len(held)))
    waits, prices, rates = zip(*terms)
    assert waits[:3] == pytest.approx([0, 0, 1000], abs=100)
    assert (max(rates) > 0) == (scheme == "express")
    assert max(prices) > 0 or scheme == "express"


def test_terms_outlive_an_error_page_and_are_absent_without_an_upstream(proxy):
    backend = proxy.backend()
    backend.status = 404
    proxy.start(backend, http=LOG["http"],
                server=LOG["server"] + "proxy_intercept_errors on; error_page 404 = /worker;")
    proxy.get(size=1)
    proxy.status()
    assert sorted(read_terms(proxy, 2)) == [["/status", "-", "-", "-"], ["/worker", "0", "0", "0"]]


def test_upstreams_share_a_zone_and_their_names_stay_text(proxy):
    backend = proxy.backend()
    proxy.start(backend, http=f"""
        upstream 'a"\\\\b' {{ zone pool; postprice 1; server {backend.address}; }}
        upstream plain {{ zone pool; least_conn; server {backend.address}; }}""")
    proxy.get(size=1)
    response = proxy.get("/status")
    assert response.getheader("Content-Type") == "application/json"
    assert {name: entry["requests"] for name, entry in json.loads(response.body).items()} == {
        'a"\\b': 0, "pool": 1}
    assert "postprice:" not in proxy.nginx.log()
